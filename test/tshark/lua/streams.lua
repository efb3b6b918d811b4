-- TCP reassembly: by dissect_tcp_pdus on one port, and by hand on another.
local framed, lines = Proto('framed', 'Framed'), Proto('lines', 'Lines')
framed.fields.text = ProtoField.string('framed.text', 'Text')
lines.fields.text = ProtoField.string('lines.text', 'Text')

local function measure(tvb, _, offset) return 2 + tvb(offset, 2):uint() end

local function message(tvb, pinfo, tree)
  pinfo.cols.protocol = 'FRAMED'
  tree:add(framed, tvb()):add(framed.fields.text, tvb(2))
  return tvb:len()
end

function framed.dissector(tvb, pinfo, tree)
  dissect_tcp_pdus(tvb, tree, 2, measure, message)
  return tvb:len()
end

function lines.dissector(tvb, pinfo, tree)
  local at = 0
  while at < tvb:len() do
    local length = tvb:raw(at):find('\n')
    if not length then
      pinfo.desegment_offset, pinfo.desegment_len = at, DESEGMENT_ONE_MORE_SEGMENT
      return
    end
    pinfo.cols.protocol = 'LINES'
    tree:add(lines, tvb(at, length)):add(lines.fields.text, tvb(at, length - 1))
    at = at + length
  end
end

DissectorTable.get('tcp.port'):add(7701, framed)
DissectorTable.get('tcp.port'):add(7702, lines)

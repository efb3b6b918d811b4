-- Field, FieldInfo, Listener, Dumper and an argument of -z.
local show = require('show')
local fields = {}
for name in ('ip.src ip.flags.df ip.proto udp.port udp.payload frame.time_delta udp.checksum'):gmatch('%S+') do
  fields[#fields + 1] = Field.new(name)
end

local first = Listener.new('udp', 'frame.number == 1', true)
function first.packet(pinfo, tvb, udp)
  show('udp', function() return pinfo.number, tvb:len(), udp.uh_dport, udp.ip_src, udp.uh_ulen end)
  for _, field in ipairs(fields) do
    local info = field()
    show(field.name, function() return select('#', field()), field.type, info.name, info, info(), info.display, info.len, info.offset, info.range, info.generated end)
  end
  local names = {}
  for _, info in ipairs({ all_field_infos() }) do names[info.name] = true end
  show('all', function() return names['udp.length'], names['tcp.len'] end)
  local dumper = Dumper.new_for_current('copy.pcap')
  dumper:dump_current()
  dumper:close()
  show('dumped', function() return Struct.tohex(io.open('copy.pcap'):read('*a'):sub(21)) end)
end

register_stat_cmd_arg('count', function()
  local tap, flags = Listener.new('tcp'), {}
  function tap.packet(_, _, tcp) flags[#flags + 1] = tcp.th_seglen end
  function tap.draw() print('segments: ' .. table.concat(flags, ' ')) end
  function tap.reset() print('reset') end
end)
show('outside', function() return fields[1]() end)
show('unknown', function() return Field.new('no.such') end)

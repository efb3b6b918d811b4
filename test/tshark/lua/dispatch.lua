-- Dissector, DissectorTable, heuristics, Pref, Pinfo and columns.
local show = require('show')
local outer, inner, guess = Proto('outer', 'Outer'), Proto('inner', 'Inner'), Proto('guess', 'Guessed')
local kinds = DissectorTable.new('outer.kind', 'Kind', ftypes.UINT8, base.DEC, outer)
local names = DissectorTable.new('outer.name', 'Name', ftypes.STRING)
outer.prefs.port = Pref.uint('Port', 1)
outer.prefs.loud = Pref.bool('Loud', false)
outer.prefs.word = Pref.string('Word', 'plain')
outer.prefs.ports = Pref.range('Ports', '1-3', '', 65535)
outer.prefs.mode = Pref.enum('Mode', 10, '', { { 1, 'Slow', 10 }, { 2, 'Fast', 20 } }, false)
outer.prefs.note = Pref.statictext('Note', '')

function outer.prefs_changed()
  local prefs = outer.prefs
  show('prefs', function() return prefs.port, prefs.loud, prefs.word, prefs.ports, prefs.mode end)
  DissectorTable.get('udp.port'):add(prefs.port, outer)
end

function outer.dissector(tvb, pinfo, tree)
  pinfo.cols.protocol = outer.name
  pinfo.cols.info:set('middle')
  pinfo.cols.info:prepend('<')
  pinfo.cols.info:append('> ')
  pinfo.cols.info:fence()
  pinfo.private.from = 'outer'
  tree:add(outer, tvb())
  show('pinfo', function() return pinfo.number, pinfo.len, pinfo.rel_ts, pinfo.src, pinfo.dl_dst, pinfo.src_port, pinfo.match_uint, pinfo.port_type, pinfo.visited, pinfo.curr_proto end)
  if pinfo.number == 1 then
    show('try', function() return kinds:try(tvb(0, 1):uint(), tvb(1):tvb(), pinfo, tree), names:try('none', tvb(3):tvb(), pinfo, tree) end)
  else
    show('call', function() return inner.dissector:call(tvb, pinfo, tree), Dissector.get('data')(tvb(1):tvb(), pinfo, tree) end)
    pinfo.src = Address.ip('203.0.113.5')
  end
end

function inner.dissector(tvb, pinfo, tree)
  tree:add(inner, tvb())
  pinfo.cols.info = 'inner of ' .. pinfo.private.from
  show('inner', function() return pinfo.cols.info, pinfo.cols.protocol, pinfo.match_uint end)
  return 2
end
kinds:add('1-2', inner)
kinds:remove(2, inner)
show('tables', function() return kinds:get_dissector(1), kinds:get_dissector(2), Dissector.get('udp'), Dissector.get('none'), DissectorTable.get('none') end)

function guess.dissector(tvb, pinfo, tree)
  if tvb:raw(0, 4) == 'NOPE' then return 0 end
  tree:add(guess, tvb())
  pinfo.cols.protocol, pinfo.cols.info = 'GUESS', tvb:raw()
end
guess:register_heuristic('udp', function(tvb, pinfo, tree)
  if tvb:raw(0, 4) ~= 'HELO' then return false end
  guess.dissector(tvb, pinfo, tree)
  pinfo.conversation = guess
  return true
end)

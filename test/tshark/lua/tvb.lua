-- Tvb and TvbRange.
local show = require('show')
local demo = Proto('demo', 'Demo')
local earlier
local function of(hex) return ByteArray.new(hex):tvb('Sample')() end

function demo.dissector(tvb, pinfo)
  if pinfo.number > 1 then return show('expired', function() return earlier:len() end) end
  earlier = tvb
  local r = of('ff fe 03 04 05 06 07 88')
  show('Tvb', function() return tvb, tvb:len(), tvb:captured_len(), tvb:reported_len(), tvb:reported_length_remaining(2), tvb:offset(), tvb:bytes(1, 2), tvb:raw(3), tvb:range(3) end)
  show('range', function() return r, r(1, 3), r(1, 3):range(1), r(2, 2):offset(), r(2):len(), r(2, 3):tvb():len(), r(0, 2):raw(), r(0, 2):bytes(), 'is ' .. r(0, 1) end)
  show('integers', function() return r(0, 1):uint(), r(0, 2):int(), r(0, 3):le_uint(), r(0, 4):uint(), r(0, 4):int(), r(6, 2):le_int(), r(0, 3):int() end)
  show('wide', function() return r:uint64(), r:le_uint64(), r:int64(), r:le_int64(), r(0, 5):uint64(), r(0, 2):int64() end)
  show('floats', function() return of('3fc00000'):float(), of('0000c03f'):le_float(), of('3fd0000000000000'):float() end)
  show('addresses', function() return r(0, 4):ipv4(), r(0, 4):le_ipv4(), r(2, 6):ether(), of('20010db8' .. ('00'):rep(11) .. '01'):ipv6() end)
  show('times', function() return r(2, 4):nstime(), (of('0100000002000000'):le_nstime()) end)
  show('written', function() return ByteArray.new('2020-01-02T03:04:05Z', true):tvb('t')():nstime(ENC_ISO_8601_DATE_TIME) end)
  show('written', function() return ByteArray.new('0a:0b', true):tvb('t')():bytes(ENC_STR_HEX + ENC_SEP_COLON) end)
  show('bitfield', function() return r:bitfield(), r:bitfield(15), r:bitfield(12, 12), r:bitfield(4, 32), r:bitfield(4, 40) end)
  show('string', function() return of('616263'):string(), of('c3a9'):string(ENC_UTF_8), of('6100'):string(), of('61006263'):string() end)
  show('stringz', function() return of('61620063'):stringz(), of('61620063')(0, 1):stringz(), of('61620063'):strsize(), of('6100e9000000'):stringz(ENC_UTF_16 + ENC_LITTLE_ENDIAN) end)
  show('charset', function() return of('e9616200'):stringz(ENC_ISO_8859_1), of('8000'):stringz(ENC_WINDOWS_1252) end)
  show('ustring', function() return of('00610062'):ustring(), of('61006200'):le_ustring(), of('006100000062'):ustringz() end)
  show('uncompress', function() return of('789c4b4c4a0600024d0127'):uncompress('Inflated'):string() end)
  show('beyond', function() return r(7, 2) end)
  show('too wide', function() return r:uint() end)
  show('no end', function() return of('6162'):stringz() end)
end
DissectorTable.get('udp.port'):add(7700, demo)

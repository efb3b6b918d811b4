-- Prints a name and all that a function returns, or "error".
return function(name, run)
  local results = table.pack(pcall(run))
  for i = 2, results.n do
    results[i] = tostring(results[i]):gsub('[%c\128-\255]', function(c) return ('\\%d'):format(c:byte()) end)
  end
  print(name .. ': ' .. (results[1] and table.concat(results, ' | ', 2, results.n) or 'error'))
end

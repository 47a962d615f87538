-- luafft transforms noisy signals, twice each.
package.path = "h4rm+luafft/src/?.lua"
local luafft = require "luafft"
local random = dofile("generator.lua")
for round = 1, tonumber(arg[1]) do
  local signal = {}
  for i = 1, 3840 do signal[i] = math.sin(i / 7) + random() end
  local result = luafft.fft(luafft.fft(signal, false), false)
  print(("%.3f"):format(result[round][1]))
end

-- luann trains a network by backpropagation.
math.random = dofile("generator.lua")
local luann = dofile("wixico+luann/luann.lua")
local net = luann:new({16, 24, 12, 4}, 0.5, 1)
local samples = {}
for i = 1, 40 do
  local input = {}
  for j = 1, 16 do input[j] = math.random() * 2 - 1 end
  samples[i] = {input, {input[1] ^ 2, math.abs(input[2]), (input[3] + 1) / 2, i % 2}}
end
for _ = 1, tonumber(arg[1]) do
  for _, sample in ipairs(samples) do net:bp(sample[1], sample[2]) end
end
for _, cell in ipairs(net[4].cells) do print(("%.4f"):format(cell.signal)) end

-- Short-lived trees and cycles beside a large live heap, with a weak cache.
local function tree(depth)
  if depth == 0 then return {} end
  return {tree(depth - 1), tree(depth - 1)}
end

local function size(node)
  return node[1] and 1 + size(node[1]) + size(node[2]) or 1
end

local old, total = tree(16), 0
for _ = 1, 100 do total = total + size(tree(11)) end

local cache = setmetatable({}, {__mode = "k"})
for i = 1, 200000 do
  local ring = {label = "ring " .. i}
  ring.next = {next = ring}
  if i % 10 == 0 then cache[ring] = i end
end
print(total, size(old))

-- HC finds separating vectors between turning polygons and circles.
package.path = "./?.lua"
unpack = unpack or table.unpack
local shapes = require "vrld+HC.shapes"
local random = dofile("generator.lua")
local all = {}
for i = 1, 40 do
  local x, y, radius, corners = random() * 100, random() * 100, 10 + random() * 15, {}
  local sides = 3 + i % 6
  for k = 1, sides do
    local angle = 2 * math.pi * (k + random() / 3) / sides
    corners[2 * k - 1], corners[2 * k] = x + radius * math.cos(angle), y + radius * math.sin(angle)
  end
  all[i] = i % 8 == 0 and shapes.newCircleShape(x, y, radius) or shapes.newPolygonShape(unpack(corners))
end
local hits, depth = 0, 0
for _ = 1, tonumber(arg[1]) do
  for i, shape in ipairs(all) do
    shape:rotate(0.01 * i)
    for j = 1, i - 1 do
      local hit, dx, dy = shape:collidesWith(all[j])
      if hit then hits, depth = hits + 1, depth + math.sqrt(dx * dx + dy * dy) end
    end
  end
end
print(hits, ("%.1f"):format(depth))

-- bump.lua slides boxes among each other in a spatial hash.
local bump = dofile("kikito+bump.lua/bump.lua")
local random = dofile("generator.lua")
local world, boxes = bump.newWorld(64), {}
for i = 1, 400 do
  boxes[i] = {dx = random() * 16 - 8, dy = random() * 16 - 8}
  world:add(boxes[i], i % 20 * 40 + random(), math.floor(i / 20) * 40 + random(), 12 + random() * 8, 12 + random() * 8)
end
local collisions, seen = 0, 0
for _ = 1, tonumber(arg[1]) do
  for _, box in ipairs(boxes) do
    local x, y = world:getRect(box)
    local _, _, _, count = world:move(box, x + box.dx, y + box.dy)
    if count > 0 then box.dx, box.dy = -box.dy, box.dx end
    collisions = collisions + count
  end
  seen = seen + #world:queryRect(100, 100, 300, 300)
end
print(collisions, seen)

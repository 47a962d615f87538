-- Jumper finds paths across a large grid with obstacles.
package.path = "Yonaba+Jumper/?.lua"
unpack = unpack or table.unpack
local Grid, Pathfinder = require "jumper.grid", require "jumper.pathfinder"
local random = dofile("generator.lua")
local size, map = tonumber(arg[1]), {}
for y = 1, size do
  map[y] = {}
  for x = 1, size do map[y][x] = (x > 3 and x < size - 3 and random() < 0.25) and 1 or 0 end
end
local grid = Grid(map)
for _, name in ipairs{"ASTAR", "JPS"} do
  local path = Pathfinder(grid, name, 0):getPath(1, 1, size, size)
  print(name, ("%.3f"):format(path:getLength()))
end

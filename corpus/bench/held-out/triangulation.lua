-- delaunay triangulates scattered points.
local delaunay = dofile("Yonaba+delaunay/delaunay.lua")
local random = dofile("generator.lua")
local points = {}
for i = 1, tonumber(arg[1]) do points[i] = delaunay.Point(random() * 1000, random() * 1000) end
local triangles = delaunay.triangulate((table.unpack or unpack)(points))
local area = 0
for _, triangle in ipairs(triangles) do area = area + triangle:getArea() end
print(#triangles, ("%.2f"):format(area))

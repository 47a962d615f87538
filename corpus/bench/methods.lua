-- Fields, inherited methods and operator metamethods.
local function class(parent)
  local new = setmetatable({}, parent)
  new.__index = new
  return new
end

local Shape = class()
function Shape:move(dx, dy) self.x, self.y = self.x + dx, self.y + dy end
function Shape:weight() return self:area() * self.density end

local Square, Disc = class(Shape), class(Shape)
function Square:area() return self.side * self.side end
function Disc:area() return 3 * self.radius * self.radius end

local Vector = class()
function Vector.__add(a, b) return setmetatable({x = a.x + b.x, y = a.y + b.y}, Vector) end
function Vector.__lt(a, b) return a.x < b.x end

local shapes = {}
for i = 1, 100 do
  shapes[i] = i % 3 == 0 and setmetatable({x = 0, y = 0, density = 2, radius = i}, Disc)
    or setmetatable({side = i, density = 3, x = 0, y = 0}, Square)
end

local squares = setmetatable({}, {__index = function(_, n) return n * n end})
local total, position = 0, setmetatable({x = 0, y = 0}, Vector)
local step = setmetatable({x = 1, y = 2}, Vector)
for _ = 1, 6000 do
  for i, shape in ipairs(shapes) do
    shape:move(1, -1)
    total = total + shape:weight() + squares[i]
    if i % 2 == 0 and not (position < step and i > 2) then position = position + step end
  end
end
print(total, position.y, shapes[1].x)

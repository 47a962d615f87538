-- One instruction meets operands of changing types, and gives the same whichever it met first.
local nan, min, max = 0 / 0, math.mininteger, math.maxinteger
local object = {}
local function text(value)
  if value == object then return "object" elseif value ~= value then return "nan" end
  return math.type(value) == "float" and ("%.17g."):format(value) or tostring(value)
end
local meta = {}
for event in ("add sub mul div mod pow idiv unm"):gmatch("%a+") do
  meta["__" .. event] = function(a, b) return event .. "(" .. text(a) .. "," .. text(b) .. ")" end
end
function meta.__lt(a) return rawequal(a, object) end
function meta.__le(a) return not rawequal(a, object) or nil end
setmetatable(object, meta)

-- Each list starts with another type, and comes back to it.
local orders = {
  { 7, -7, min, max, 0, -0.0, -7.5, 2 ^ 53, nan, object, "10", false, 1 },
  { 7.5, -0.0, -6.0, -1e-300, 2 ^ 51 - 0.25, -1 / 0, max, min, -9, object, 0.5 },
  { object, 6, 6.0, object },
}

local function try(expression, b)
  for _, operands in ipairs(orders) do
    local f, results = load("local a, b = ... return " .. expression, "="), {}
    for i, a in ipairs(operands) do results[i] = text(select(2, pcall(f, a, b or a))) end
    print(expression, table.concat(results, " "))
  end
end

for expression in ([[
  a + 1, 1000 + a, 0.5 + a, a - 0, a - 1000, a - 0.0, 3 * a, a * -0.0, a / 0, a ^ 2, -a, a // 3,
  a % 1, a % 8, a % 3, a % 1000000007, a % 0x7fffffffffffffff, a % -3, a % 0, a % 3.0, a % 0.75,
  a + 9007199254740993, a * b + b, b - a * b, (a + b) % 7 + 1, a < 7.5, 7 <= a
]]):gmatch("%s*([^,\n]+)") do
  try(expression)
end
for _, expression in ipairs { "a % b", "b % a", "a < b", "a <= b" } do
  try(expression, 3)
  try(expression, 2 ^ 63)
end

-- Rounding, around the sizes at which a float loses its fraction.
for _, size in ipairs { 0.0, 0.5 - 2 ^ -54, 0.5, 1.5, 2.5, 2 ^ 51 - 0.25, 2 ^ 51 + 0.5, 2 ^ 52 + 1, 2 ^ 63, 1 / 0 } do
  for _, x in ipairs { size, -size } do
    local whole, fraction = math.modf(x)
    print(text(math.floor(x)), text(math.ceil(x)), text(whole), text(fraction))
  end
end

-- An integer loop whose limit is a float, at one instruction.
for _, bounds in ipairs {
  { 1, 3, 1 }, { 1, 2.5, 1 }, { -1, -2.5, -1 }, { max - 1, 1e300, 1 }, { min + 1, -1e300, -1 },
  { 1, -1e300, 1 }, { 1, nan, 1 }, { 0.5, 2, 1 }, { 1, 2, 0.5 }, { 1, 2, 1 },
} do
  local turns = {}
  for i = bounds[1], bounds[2], bounds[3] do turns[#turns + 1] = text(i) end
  print(table.concat(turns, " "))
end

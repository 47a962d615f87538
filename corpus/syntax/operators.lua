-- Every operator gives the same as a constant expression, on variables, and half and half.
local function outcome(source, ...)
  local ok, value = pcall(assert(load("local a, b = ... return " .. source, "=operators")), ...)
  if not ok then return (value:gsub(" %(.*", "")) end
  return value ~= value and "nan" or string.format("%q", value)
end

local operands = { "0", "-1", "3", "128", "-128", "70000", "0x8000000000000000", "-0.0", "2.0", "-2.5", "2^63", "'7'" }
local function value(text) return load("return " .. text)() end
for op in ("+ - * / // % ^ & | ~ << >> .. < <= > >= == ~="):gmatch("%S+") do
  for _, left in ipairs(operands) do
    local row = {}
    for _, right in ipairs(operands) do
      local l, r, a, b = "(" .. left .. ")", "(" .. right .. ")", value(left), value(right)
      local expected = outcome("a" .. op .. "b", a, b)
      row[#row + 1] = expected
      for _, source in ipairs { l .. op .. r, "a" .. op .. r, l .. op .. "b" } do
        local actual = outcome(source, a, b)
        if actual ~= expected then row[#row + 1] = source .. " gives " .. actual end
      end
    end
    print(left, op, table.concat(row, "; "))
  end
end

-- Precedence, grouping, and the order in which a metamethod gets a constant operand.
local meta = {}
local function term(text) return setmetatable({ text = text }, meta) end
local function text(x) return type(x) == "table" and x.text or string.format("%q", x) end
for event in ("add sub mul div idiv mod pow band bor bxor shl shr concat"):gmatch("%S+") do
  meta["__" .. event] = function(x, y) return term(event .. "(" .. text(x) .. "," .. text(y) .. ")") end
end
for event in ("unm bnot len"):gmatch("%S+") do
  meta["__" .. event] = function(x) return term(event .. "(" .. text(x) .. ")") end
end
for event in ("lt le"):gmatch("%S+") do
  meta["__" .. event] = function(x, y) print(event, text(x), text(y)) end
end
local function shape(source) return text(load("local a, b, c = ... return " .. source)(term "a", term "b", term "c")) end

local binary = { "+", "-", "*", "/", "//", "%", "^", "&", "|", "~", "<<", ">>", ".." }
for _, first in ipairs(binary) do
  local row = {}
  for _, second in ipairs(binary) do row[#row + 1] = shape("a" .. first .. "b" .. second .. "c") end
  print(table.concat(row, " "))
  print(shape("-a" .. first .. "#b"), shape("~a" .. first .. " -b"))
end
for _, op in ipairs { "<", "<=", ">", ">=", table.unpack(binary) } do
  for _, constant in ipairs { "1", "1.0", "(-127)", "128", "1000", "100000", "2.5", "'s'" } do
    print(shape("a " .. op .. " " .. constant), shape(constant .. " " .. op .. " a"))
  end
end

-- Which variable a name means, and which closures share it.
local function locals(level)
  local names = {}
  for i = 1, math.huge do
    local name = debug.getlocal(level or 2, i)
    if not name or name == "(temporary)" then return table.concat(names, ",") end
    names[i] = name
  end
end
local function upvalues(f)
  local names = {}
  for i = 1, debug.getinfo(f, "u").nups do names[i] = debug.getupvalue(f, i) end
  return table.concat(names, ",")
end

;(function(parameter, ...)
  local a = locals()
  local a, b <const>, c <const> = a .. "!", 1, 2
  print(a, b, c, locals())
  do local inner <close> = nil; print(locals()) end
  for i = 1, 1 do for k, v in next, { 1 } do print(locals()) end end
  local function f() return f end
  local g = function() return g end
  print(f() == f, g(), locals())
  repeat local seen = locals() until print(seen, locals()) or true
end)()

local x, y, z = 1, 2, 3
local folded <const> = 2 ^ 3
local kept <const> = {}
print(upvalues(function() return z, function() return y, print, z end, x, folded, kept end))
local object = { inner = {} }
function object.inner:method(a) return self == object.inner, a, locals() end
print(object.inner:method(1))

do
  local print, outer = print, _ENV
  local _ENV = { name = "inner" }
  function defined() return name end
  print(defined(), outer.defined)
  ;(function(_ENV) print(name) end) { name = "parameter" }
  _ENV = { name = "replaced", defined = defined }
  print(defined())
end

-- Each iteration has its own locals, however it ends.
local made = {}
local function keep(f) made[#made + 1] = f end
for i = 1, 2 do keep(function() i = i + 10 return i end) end
for _, v in ipairs { 3, 4 } do keep(function() v = v + 10 return v end) end
local n = 4
while true do
  n = n + 1
  local copy = n
  keep(function() copy = copy + 10 return copy end)
  if n == 6 then break end
end
repeat
  n = n + 1
  local copy = n
until keep(function() copy = copy + 10 return copy end) or copy == 8
do
  ::again::
  n = n + 1
  local copy = n
  if n == 11 then goto done end
  keep(function() copy = copy + 10 return copy end)
  goto again
  ::done::
end
for _, f in ipairs(made) do print(f(), f()) end

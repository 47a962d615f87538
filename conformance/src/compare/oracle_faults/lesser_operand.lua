-- Lua 5.2 gets `a <= b` right after a yield if `a` has the `__le`. So where only `b` has one, `a`
-- gives way to a stand-in that calls it. `a <= b` becomes `left(a, b, false) <= right()`.
local metatable = debug and debug.getmetatable or getmetatable
local rawget, setmetatable, type = rawget, setmetatable, type
local waiting

local function handler(value)
  local meta = metatable(value)
  return type(meta) == "table" and rawget(meta, "__le") or nil
end

local function lesser(a, b)
  local own, other = handler(a), handler(b)
  local is_plain = type(a) == type(b) and (type(a) == "number" or type(a) == "string")
  if own or type(other) ~= "function" or is_plain then return a end
  return setmetatable({}, {__le = function() return other(a, b) end})
end

local function left(a, b, is_swapped)
  if is_swapped then waiting = lesser(b, a) return a end
  a = lesser(a, b)
  waiting = b
  return a
end

local function right()
  local b = waiting
  waiting = nil
  return b
end

return left, right

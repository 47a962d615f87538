-- Runs `script`, an instrumented function, and prints as Lua source after a mark which statements
-- ran and the first and last value of each expression. Any version of Lua can run this.
local print, type, pairs, pcall, tostring = print, type, pairs, pcall, tostring
local format, gsub, byte = string.format, string.gsub, string.byte
local number_type = math.type or function(n) return n % 1 == 0 and "integer" or "float" end
local ran, seen, first, last = {}, {}, {}, {}

local function escape(character) return format("\\%03d", byte(character)) end

local function spell_number(n)
  if n ~= n then return "0/0" end
  if n == 1 / 0 then return "1/0" end
  if n == -1 / 0 then return "-1/0" end
  if n == math.maxinteger and number_type(n) == "integer" then return "math.maxinteger" end
  if n == math.mininteger and number_type(n) == "integer" then return "math.mininteger" end
  if number_type(n) == "integer" then return tostring(n) end
  return format("%.17e", n)
end

local function spell(value)
  local kind = type(value)
  if kind == "number" then return spell_number(value) end
  if kind == "string" and #value <= 4096 then return '"' .. gsub(value, "%W", escape) .. '"' end
  if kind == "boolean" then return value and "true" or "false" end
  if kind == "nil" then return "nil" end
  if kind == "function" then return "function() end" end
  return "{}"
end

local function note(site, ...)
  if site < 0 then
    ran[-site - 1] = true
  elseif seen[site] then
    last[site] = ...
  else
    seen[site], first[site], last[site] = true, (...), (...)
  end
  return ...
end

local remove_hook = debug and debug.sethook
pcall(script, note)
if remove_hook then remove_hook() end

print("\n@@luadiff-trace@@")
for site in pairs(ran) do print(format("ran(%d)", site)) end
for site in pairs(seen) do
  print(format("had(%d, %s, %s)", site, spell(first[site]), spell(last[site])))
end

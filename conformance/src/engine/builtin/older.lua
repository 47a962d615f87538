-- Gives reflua the functions that Lua 5.1 to 5.3 have and 5.4 has not, so that chaos mode can follow
-- their scripts. Runs are compared only with one another, so these need not be exact.
local getinfo, getupvalue, upvaluejoin = debug.getinfo, debug.getupvalue, debug.upvaluejoin
local globals, load, pairs, ipairs, type = _G, load, pairs, ipairs, type

unpack, loadstring, string.gfind, math.mod = table.unpack, load, string.gmatch, math.fmod
package.loaders = package.searchers
function gcinfo() return collectgarbage("count") // 1 end
function table.getn(t) return #t end

function table.maxn(t)
  local most = 0
  for key in pairs(t) do
    if type(key) == "number" and key > most then most = key end
  end
  return most
end

local function visitor(traverse)
  return function(t, visit)
    for key, value in traverse(t) do
      local result = visit(key, value)
      if result ~= nil then return result end
    end
  end
end
table.foreach, table.foreachi = visitor(pairs), visitor(ipairs)

-- The function that a caller of getfenv or setfenv means, and the number of its upvalue _ENV.
local function environment_of(meant)
  local f = type(meant) == "function" and meant or getinfo((meant or 1) + 2, "f").func
  for number = 1, 255 do
    if getupvalue(f, number) == "_ENV" then return f, number end
  end
  return f
end

function getfenv(meant)
  local f, number = environment_of(meant)
  return number and select(2, getupvalue(f, number)) or globals
end

function setfenv(meant, environment)
  local f, number = environment_of(meant)
  if number then upvaluejoin(f, number, function() return environment end, 1) end
  return f
end

-- These versions take a fraction where an integer is wanted, and 5.4 does not.
local function round_arguments(library, name, first)
  local original, tointeger, pack, unpack = library[name], math.tointeger, table.pack, table.unpack
  library[name] = function(...)
    local arguments = pack(...)
    for place = first, arguments.n do
      local value = arguments[place]
      if type(value) == "number" then arguments[place] = tointeger(value // 1) or value end
    end
    return original(unpack(arguments, 1, arguments.n))
  end
end
if ... then
  for _, name in ipairs {"byte", "rep", "sub"} do round_arguments(string, name, 2) end
  round_arguments(math, "random", 1)
end

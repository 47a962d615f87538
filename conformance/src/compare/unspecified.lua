-- Goes in front of a script, on its first line, to make the oracle itself take another choice where
-- the manual leaves one. The harness fills in the two settings, and drops comments and line breaks.
local CHOICES, DEVIATES = ...
local next, pairs, rawget, setmetatable, type, select = next, pairs, rawget, setmetatable, type, select
local unpack, ceil, find, gmatch = unpack or table.unpack, math.ceil, string.find, string.gmatch
local error, rawset, tonumber, tostring = error, rawset, tonumber, tostring
local choices = {}

-- Makes traversals go through the list that `keys_of` gives, from its end.
local function traverse_by(keys_of)
  local orders, own_next = setmetatable({}, {__mode = "k"}), pairs({})
  -- A link stays when its key is removed, so that a traversal can go on from there.
  local function other_next(t, key)
    if not DEVIATES or type(t) ~= "table" then return next(t, key) end
    local links = orders[t] or setmetatable({}, {__mode = "kv"})
    if key == nil or not orders[t] then
      local keys, last = keys_of(t), nil
      for place = 1, #keys do links[keys[place]], last = last, keys[place] end
      links[links], orders[t] = last, links
    end
    if key == nil then key = links end
    repeat key = links[key] until key == nil or rawget(t, key) ~= nil
    if key == nil then return nil end
    return key, rawget(t, key)
  end
  local function with_other_next(iterator, ...)
    return iterator == own_next and other_next or iterator, ...
  end
  _G.next = other_next
  function _G.pairs(...) return with_other_next(pairs(...)) end
end

local function keys_of(t)
  local keys = {}
  for key in next, t do keys[#keys + 1] = key end
  return keys
end

function choices.order() traverse_by(keys_of) end

-- One order for every implementation, as far as the keys are numbers and strings.
function choices.sorted()
  local sort = table.sort
  traverse_by(function(t)
    local keys, parts = {}, {string = {}, number = {}}
    for key in next, t do
      local part = parts[type(key)] or keys
      part[#part + 1] = key
    end
    for kind in gmatch("string number", "%a+") do
      local part = parts[kind]
      sort(part)
      for place = #part, 1, -1 do keys[#keys + 1] = part[place] end
    end
    return keys
  end)
  -- A target's `pairs` may have an iterator that is not `next`.
  local own_pairs, sorted_next, metatable_of = _G.pairs, _G.next, debug and debug.getmetatable or getmetatable
  function _G.pairs(...)
    local t = ...
    local events = type(t) == "table" and metatable_of(t)
    if events == nil or type(events) == "table" and not rawget(events, "__pairs") then return sorted_next, t, nil end
    return own_pairs(...)
  end
end

-- Lets `change` alter the list of arguments of each of the named functions.
local function intercept(library, names, change)
  for name in gmatch(names, "%S+") do
    local original = library[name]
    library[name] = original and function(...)
      local arguments = {n = select("#", ...), ...}
      if DEVIATES then change(arguments) end
      return original(unpack(arguments, 1, arguments.n))
    end
  end
end

-- Lets `change` see each directive of a format: its letter, what comes before that, and its place.
local function intercept_formats(change)
  intercept(string, "format", function(arguments)
    local place = 1
    for options, letter in gmatch(tostring(arguments[1]), "%%([^%a%%]*)(.)") do
      if letter ~= "%" then
        place = place + 1
        change(letter, options, arguments, place)
      end
    end
  end)
end

function choices.fraction()
  local function round(arguments, place)
    local number = tonumber(arguments[place])
    if number then arguments[place] = number < 0 and -ceil(-number) or ceil(number) end
  end
  local function from(first, last)
    return function(arguments) for place = first, last or arguments.n do round(arguments, place) end end
  end
  intercept(string, "char", from(1))
  intercept(string, "byte sub", from(2))
  intercept(string, "rep", from(2, 2))
  intercept(string, "find match", from(3, 3))
  intercept(string, "gsub", from(4))
  intercept(table, "remove unpack", from(2))
  intercept(table, "concat", from(3))
  intercept(table, "insert", function(arguments) if arguments.n == 3 then round(arguments, 2) end end)
  intercept(math, "random", from(1))
  intercept(_G, "unpack tonumber", from(2))
  intercept(_G, "select", from(1, 1))
  intercept_formats(function(letter, _, arguments, place)
    if find(letter, "[cdiouxX]") then round(arguments, place) end
  end)
end

function choices.flag()
  local undefined = {"[ +].*[cosuxX]$", "#.*[cdisu]$", "^%-*0.*[cs]$", "%..*c$", ".q$"}
  intercept_formats(function(letter, options, arguments)
    for _, pattern in next, undefined do
      if find(options .. letter, pattern) then arguments[1] = "another" end
    end
  end)
end

function choices.pattern()
  intercept(string, "find match gmatch gsub", function(arguments)
    local pattern = type(arguments[2]) == "string" and arguments[4] ~= true and arguments[2] or ""
    if find(pattern, "%z") then arguments[2] = "()()()" end
    for escaped in gmatch(pattern, "%%(.)") do
      if find(escaped, "%a") and not find(escaped, "[acdlpsuwxzACDLPSUWXZbf]") then arguments[2] = "()()()" end
    end
  end)
end

function choices.hexadecimal()
  intercept_formats(function(letter)
    if find(letter, "[aA]") then error("there is no such format") end
  end)
end

function choices.tie()
  local function nudge(arguments, place)
    local nudged = type(arguments[place]) == "number" and arguments[place] * (1 + 2 ^ -52)
    -- The largest float would overflow.
    if nudged and nudged - nudged == 0 then arguments[place] = nudged end
  end
  intercept(_G, "tostring", function(arguments) nudge(arguments, 1) end)
  -- With many digits a nudge would show where there is no tie.
  intercept_formats(function(letter, options, arguments, place)
    local number = arguments[place]
    local is_short = find(options, "%.%d?$") and type(number) == "number" and number * number < 1e10
    if is_short and find(letter, "[eEfgG]") then nudge(arguments, place) end
  end)
end

function choices.extreme()
  intercept(math, "max min", function(arguments)
    for place = 1, arguments.n do
      if type(arguments[place]) ~= "number" then return end
    end
    for place = 1, arguments.n / 2 do
      local opposite = arguments.n + 1 - place
      arguments[place], arguments[opposite] = arguments[opposite], arguments[place]
    end
  end)
end

function choices.comparison()
  intercept(_G, "setmetatable", function(arguments)
    local events = arguments[2]
    if type(events) == "table" and rawget(events, "__lt") and not rawget(events, "__le") then
      rawset(events, "__le", function() error("there is no __le") end)
    end
  end)
end

function choices.dump()
  local dump = string.dump
  function string.dump(...) return dump(...) .. (DEVIATES and "more" or "") end
end

function choices.count()
  intercept(debug, "sethook", function(arguments)
    local place = type(arguments[1]) == "thread" and 4 or 3
    local count = tonumber(arguments[place])
    if count and count > 0 then arguments[place] = 2 * count end
  end)
end

function choices.memory()
  local collect, slack = collectgarbage, 4
  local function scaled(option, result, ...)
    if not DEVIATES or option ~= "count" then return result, ... end
    -- Two counts may differ by a few kilobytes where nothing leaks.
    slack = 4 - slack
    return result * 1.25 + slack, ...
  end
  function _G.collectgarbage(...) return scaled((...), collect(...)) end
end

function choices.clock()
  local time, date, readings = os.time, os.date, 0
  local function elapsed()
    readings = readings + 1
    return readings * (DEVIATES and 3601.5 or 0.0001)
  end
  local function now() return 1900000000 + (DEVIATES and 40000001 or 0) + ceil(elapsed()) end
  function os.clock() return elapsed() end
  function os.time(fields) if fields == nil then return now() end return time(fields) end
  function os.date(format, moment) return date(format or "%c", moment or now()) end
end

function choices.name()
  if DEVIATES and arg and arg[-1] then arg[-1] = arg[-1] .. "-again" end
end

function choices.random()
  local random, floor = math.random, math.floor
  local function another(result, first, last)
    if not DEVIATES then return result end
    if not first then return (result + 0.5) % 1 end
    if not last then first, last = 1, first end
    return result < floor(tonumber(last)) and result + 1 or floor(tonumber(first))
  end
  function math.random(...) return another(random(...), ...) end
end

for name in gmatch(CHOICES, "%S+") do choices[name]() end

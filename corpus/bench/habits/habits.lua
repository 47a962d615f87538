-- Ordinary habits of Lua programs, chosen where reflua is built otherwise than real Lua.
-- `habits.lua` lists them, each with its larger size. `habits.lua NAME SIZE` runs one.
local habits, names = {}, {}
local function habit(name, size, run)
  habits[name], names[#names + 1] = run, name .. " " .. size
end

local function filled(count, make)
  local list = {}
  for i = 1, count do list[i] = make(i) end
  return list
end

local function keyed(count)
  local set = {}
  for i = 1, count do set["key" .. i] = i end
  return set
end

local function size(t)
  local count = 0
  for _ in pairs(t) do count = count + 1 end
  return count
end

local function record(i) return {id = i, weight = i / 2} end

local function run_lines(count, line)
  local written = 0
  return assert(load(function()
    written = written + 1
    if written <= count then return line(written, count) end
  end))()
end

-- Tables.

habit("any-jobs-left", 300000, function(n)
  local pending = keyed(n)
  for i = 1, n do
    pending["key" .. i] = nil
    if next(pending) == nil then return i end
  end
end)

habit("any-ids-left", 300000, function(n)
  local pending = {}
  for i = 1, n do pending[i * 7919] = true end
  for i = 1, n do
    pending[i * 7919] = nil
    for _ in pairs(pending) do goto more end
    do return i end
    ::more::
  end
end)

habit("jobs-come-and-go", 1000000, function(n)
  local pending, window, busy = {}, n // 10, 0
  for i = 1, n do
    pending[i + 0.5], pending[i - window + 0.5] = true, nil
    if next(pending) then busy = busy + 1 end
  end
  return busy
end)

habit("newest-job-first", 300000, function(n)
  local pending = keyed(n)
  for i = n, 1, -1 do
    pending["key" .. i] = nil
    if next(pending) == nil then return i end
  end
end)

habit("take-any-job", 20000, function(n)
  local pending, sum = keyed(n), 0
  while next(pending) do
    local key, value = next(pending)
    pending[key], sum = nil, sum + value
  end
  return sum
end)

habit("sliding-cache", 1000000, function(n)
  local cache, window = {}, n // 8
  for i = 1, n do cache["key" .. i], cache["key" .. i - window] = i, nil end
  return size(cache)
end)

habit("queue", 4000000, function(n)
  local queue, first, sum = {}, 1, 0
  for last = 1, n do
    queue[last] = last
    if last > n // 10 then sum, queue[first], first = sum + queue[first], nil, first + 1 end
  end
  return sum
end)

habit("list-with-a-changing-field", 200000, function(n)
  local list = filled(n, math.abs)
  for i = 1, n * 5 do list["note" .. i], list["note" .. i - 1] = true, nil end
  return #list
end)

habit("append-what-may-be-nil", 500000, function(n)
  local list, found = filled(1 << math.floor(math.log(n, 2)), math.abs), {}
  for i = 1, n * 5 do list[#list + 1] = found[i] end
  return #list
end)

habit("list-filled-backwards", 2000000, function(n)
  local list = {}
  for i = n, 1, -1 do list[i] = i end
  return #list
end)

habit("list-from-zero", 4000000, function(n)
  local list = {}
  for i = 0, n do list[i] = i end
  return #list
end)

habit("sparse-keys", 1000000, function(n)
  local map = {}
  for i = 1, n do map[i * 1024] = i end
  return size(map)
end)

habit("objects-as-keys", 500000, function(n)
  local set = {}
  for i = 1, n do set[{}] = i end
  return size(set)
end)

habit("stack", 3000000, function(n)
  local stack = {}
  for i = 1, n do stack[#stack + 1] = i end
  while #stack > 1 do stack[#stack] = nil end
  return stack[1]
end)

habit("shift-from-the-front", 10000, function(n)
  local list, sum = filled(n, math.abs), 0
  while #list > 0 do sum = sum + table.remove(list, 1) end
  return sum
end)

habit("clear-and-refill", 200000, function(n)
  local set = {}
  for round = 1, 10 do
    for i = 1, n do set[i + round / 16] = true end
    for key in pairs(set) do set[key] = nil end
  end
  return next(set)
end)

habit("records", 1000000, function(n) return #filled(n, record) end)

habit("records-built-field-by-field", 1000000, function(n)
  return #filled(n, function(i)
    local node = {}
    node.value = i
    return node
  end)
end)

habit("records-that-grow", 500000, function(n)
  return #filled(n, function(i)
    local point = {x = i, y = i, z = i, w = i}
    point.colour = i
    return point
  end)
end)

habit("short-lists-that-grow", 500000, function(n)
  return #filled(n, function(i)
    local list = {i, i}
    list[3] = i
    return list
  end)
end)

habit("sort", 300000, function(n)
  local list = filled(n, function(i) return i * 7919 % n end)
  table.sort(list, function(a, b) return a > b end)
  return list[1]
end)

-- The collector.

habit("step-each-frame", 1000000, function(n)
  local world = filled(n, function() return {} end)
  for _ = 1, 300 do collectgarbage("step") end
  return #world
end)

habit("step-while-numbers-change", 2000000, function(n)
  local heights = filled(n, math.sqrt)
  for frame = 1, n // 20 do
    heights[frame] = #{frame}
    collectgarbage("step")
  end
  return #heights
end)

habit("step-by-size", 500000, function(n)
  local world = filled(n, record)
  for frame = 1, n do
    world[1].last = record(frame)
    collectgarbage("step", 1)
  end
  return #world
end)

habit("step-incrementally", 500000, function(n)
  collectgarbage("incremental")
  local world = filled(n, record)
  for _ = 1, n // 500 do collectgarbage("step") end
  return #world
end)

habit("collect-now-and-then", 300000, function(n)
  local world = filled(n, record)
  for _ = 1, 20 do collectgarbage() end
  return #world
end)

habit("garbage-beside-a-world", 500000, function(n)
  local world, sum = filled(n, record), 0
  for i = 1, 6 * n do sum = sum + record(i).id end
  return #world, sum
end)

habit("world-in-turnover", 300000, function(n)
  local world = filled(n, record)
  for i = 1, 6 * n do world[i * 7919 % n + 1] = record(i) end
  return #world
end)

habit("survivors-among-garbage", 3000000, function(n)
  local kept = {}
  for i = 1, n do
    local item = record(i)
    if i % 20 == 0 then kept[#kept + 1] = item end
  end
  return #kept
end)

habit("one-kind-after-another", 500000, function(n)
  local count = 0
  for _, make in ipairs{record, tostring, function(i) return function() return i end end, table.pack} do
    count = count + #filled(n, make)
    collectgarbage()
  end
  return count
end)

habit("small-objects-then-a-large-list", 1000000, function(n)
  local count = #filled(n, record)
  collectgarbage()
  return count + #filled(8 * n, math.abs)
end)

habit("weak-cache", 500000, function(n)
  local cache, kept = setmetatable({}, {__mode = "v"}), {}
  for i = 1, n do
    local item = record(i)
    cache["key" .. i], kept[i % (n // 10) + 1] = item, item
  end
  return #kept
end)

habit("chain-of-weak-keys", 3000, function(n)
  local links, keys = setmetatable({}, {__mode = "k"}), filled(n, record)
  for i = 1, n do
    local at = i * 7919 % n + 1
    links[keys[at]] = keys[at + 1]
  end
  local first = keys[1]
  keys = nil
  for _ = 1, 10 do collectgarbage() end
  return size(links), first.id
end)

habit("finalizers", 1000000, function(n)
  local closed = 0
  local class = {__gc = function() closed = closed + 1 end}
  local kept = filled(n // 10, function() return setmetatable({}, class) end)
  for _ = 1, n do setmetatable({}, class) end
  collectgarbage()
  return #kept, closed
end)

habit("idle-coroutines", 100000, function(n)
  local function idle() while true do coroutine.yield() end end
  local all = filled(n, function() return coroutine.wrap(idle) end)
  for i = 1, 5 * n do all[i % n + 1]({}) end
  return #all
end)

habit("deep-recursion", 150000, function(n)
  local function depth(k) return k == 0 and 0 or #{k} + depth(k - 1) end
  for _ = 1, 10 do depth(n) end
  return depth(n)
end)

habit("closures-at-each-level", 100000, function(n)
  local function nest(k) return k == 0 and 0 or nest(k - 1) + (function() return k end)() end
  for _ = 1, 10 do nest(n) end
  return nest(n)
end)

-- Strings.

habit("append-to-a-string", 30000, function(n)
  local text = ""
  for i = 1, n do text = text .. i .. "," end
  return #text
end)

habit("many-strings", 1000000, function(n) return #filled(n, function(i) return "item " .. i end) end)

habit("join-and-split", 1000000, function(n)
  local count = 0
  for _ in table.concat(filled(n, math.abs), " "):gsub("0", "zero"):gmatch("%w+") do count = count + 1 end
  return count
end)

habit("caught-errors", 300000, function(n)
  local caught = 0
  for _ = 1, n do caught = caught + (pcall(function() return n.field end) and 0 or 1) end
  return caught
end)

-- Code, which reflua keeps as bytecode and again as threaded code.

habit("data-file", 300000, function(n)
  local entries = 0
  function entry() entries = entries + 1 end
  run_lines(n, function(i) return ('entry{id = %d, name = "n%d"}\n'):format(i, i) end)
  return entries
end)

habit("saved-records", 300000, function(n)
  return #run_lines(n, function(i)
    return ('%s{id = %d, name = "n%d"},%s\n'):format(i == 1 and "return {" or "", i, i, i == n and "}" or "")
  end)
end)

habit("saved-numbers", 1000000, function(n)
  return #run_lines(n, function(i) return (i == 1 and "return {" or "") .. i / 8 .. (i == n and "}" or ",") end)
end)

habit("saved-assignments", 300000, function(n)
  saved = {}
  run_lines(n, function(i) return ("saved[%d] = %d\n"):format(i, i % 1000) end)
  return #saved
end)

habit("many-functions", 100000, function(n)
  local module = run_lines(n, function(i)
    return ("%s function m.f%d(a, b) if a > b then return a + %d end return b end %s\n")
      :format(i == 1 and "local m = {}" or "", i, i, i == n and "return m" or "")
  end)
  local sum = 0
  for _, f in pairs(module) do sum = sum + f(2, 1) end
  return sum
end)

habit("load-each-expression", 200000, function(n)
  local sum = 0
  for i = 1, n do sum = sum + load("return " .. i .. " + ...")(1) end
  return sum
end)

habit("count-hook", 10000000, function(n)
  local sum = 0
  debug.sethook(function() end, "", 10000)
  for i = 1, n do sum = sum + i % 7 end
  debug.sethook()
  return sum
end)

habit("line-hook", 1000000, function(n)
  local lines, sum = 0, 0
  debug.sethook(function() lines = lines + 1 end, "l")
  for i = 1, n do
    sum = sum + i
  end
  debug.sethook()
  return lines, sum
end)

if arg[1] then print(habits[arg[1]](math.tointeger(arg[2]))) else print(table.concat(names, "\n")) end

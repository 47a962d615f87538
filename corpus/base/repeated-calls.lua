-- Library functions called by an instruction that has run before, for each number of results.
local function text(...)
  local texts = table.pack(...)
  for i = 1, texts.n do
    local kind = type(texts[i])
    texts[i] = (kind == "table" or kind == "function" or kind == "thread") and kind or tostring(texts[i])
  end
  return "(" .. table.concat(texts, " ") .. ")"
end

local callers = {
  function(f, ...) f(...) end,
  function(f, ...) local a = f(...) return a end,
  function(f, ...) local a, b, c, d = f(...) return a, b, c, d end,
  function(f, ...) return select("#", f(...)) end,
  function(f, ...) return f(...) end,
}

local function outcome(ok, ...)
  return ok and text(...) or (...):match("%b()$") or "error"
end

local function try(f, ...)
  local results = {}
  for i, caller in ipairs(callers) do results[i] = outcome(pcall(caller, f, ...)) end
  print(table.concat(results))
end

local min, max = math.mininteger, math.maxinteger
local proxy = setmetatable({}, {
  __index = function(_, i) return i < 3 and i * 10 or nil end,
  __len = function() return 2 end,
  __pairs = function() return 1, 2, 3 end,
})
try(assert, 1, nil, 3) try(assert, false) try(assert)
try(select, "#") try(select, 2, "a", "b", "c") try(select, max, "a") try(select, -1, "a", "b") try(select, 0)
try(next, {}) try(next, { 5 }) try(next, { 5 }, 1) try(next, { 5 }, "absent")
try(pairs, {}) try(pairs, proxy) try(ipairs, "text") try(ipairs)
try(tostring, 0) try(tostring, max) try(tostring, min) try(tostring, 1.0)
try(rawset, {}, 1, 2, 3) try(rawset, {}, nil, 1) try(rawset, {}, 1)
try(string.byte, "abc", 0) try(string.byte, "abc", -1) try(string.byte, "abc", 2, 9) try(string.byte, "abc", min, max)
try(string.sub, "abc", 3, 3) try(string.sub, "abc", 4, 4) try(string.sub, "abc", -1, -1) try(string.sub, "abc", min, min)
try(table.unpack, { 1, 2, 3 }, nil, 5) try(table.unpack, { 1 }, 2) try(table.unpack, proxy)
try(table.unpack, { [max] = 1 }, max - 1, max) try(table.unpack, {}, min, max)
try(math.max, 1) try(math.max, 1, 1.0, -2) try(math.min, 1.0, 1, 2) try(math.min, 1, 2, {}) try(math.max)
try(math.modf, 5) try(math.atan, 0, -1) try(math.atan, 1, nil)
try(coroutine.running) try(coroutine.status, (coroutine.running())) try(coroutine.status, 1)

-- The same instructions go on to call other things.
try(function(...) return ... end, 1, 2)
try(setmetatable({}, { __call = function(...) return ... end }), 1, 2)
try(setmetatable({}, { __call = rawequal }), 1)
try(nil)

-- Short and long lists of results.
for _, count in ipairs { 0, 1, 30, 256, 257 } do
  print(select("#", ("x"):rep(count):byte(1, -1)), select("#", assert(true, table.unpack({}, 1, count))))
end

-- Insertion and removal, inside a list and just outside it.
for _, size in ipairs { 0, 3, 4, 70 } do
  for _, at in ipairs { min, 0, 1, size, size + 1, size + 2, max } do
    local list = {}
    for i = 1, size do list[i] = i end
    local removed = outcome(pcall(callers[2], table.remove, list, at))
    local inserted = outcome(pcall(callers[4], table.insert, list, at, 0))
    print(size, at, removed, inserted, #list, list[1], list[2], list[#list])
  end
end

-- Any of them may be the iterator of a loop.
for a, b, c in next, { 5 } do print(a, b, c) end
for a, b, c in ipairs { 5, 6 } do print(a, b, c) end
for a, b in table.unpack, { 2, 3, false }, 1 do print(a, b) if not a or a == 3 then break end end
for byte in string.byte, "\2\3\4", 1 do print(byte) end

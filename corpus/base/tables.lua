-- Metatables, raw access, next, pairs and ipairs.
local this_file = debug.getinfo(1, "S").short_src:gsub("%p", "%%%0")
local function show(...)
  local texts = table.pack(...)
  for i = 1, texts.n do texts[i] = tostring(texts[i]):gsub(this_file, ""):gsub("0x%x+", "?") end
  print(table.concat(texts, "\t"))
end
local function try(...) show(pcall(...)) end

local plain, meta = {}, {}
show(getmetatable(plain), setmetatable(plain, meta) == plain, getmetatable(plain) == meta)
show(getmetatable(setmetatable(plain, nil)), getmetatable(1), getmetatable("").__index == string)
for _, guard in ipairs { "locked", false } do
  local guarded = setmetatable({}, { __metatable = guard })
  show(getmetatable(guarded))
  try(setmetatable, guarded, {})
  try(function() setmetatable(guarded, {}) end)
  try(setmetatable, guarded, nil)
end
local late = setmetatable({}, meta)
meta.__metatable = "locked later"
try(function() return setmetatable(late, {}) end)
try(getmetatable)
try(setmetatable, {})
try(setmetatable, {}, 1)
try(setmetatable, "text", {})

local function forbidden() error("a metamethod was used") end
local raw = setmetatable({}, { __index = forbidden, __newindex = forbidden, __len = forbidden })
show(rawset(raw, 1, "one") == raw, rawget(raw, 1.0), rawget(raw, 2), rawlen(raw), rawlen("abc"))
show(rawget(raw, nil), rawget(raw, 0 / 0), rawget(rawset(raw, 2 ^ 53, "big"), 1 << 53))
try(rawset, raw, nil, 1)
try(rawset, raw, 0 / 0, 1)
try(rawset, raw, nil, nil)
try(rawset, raw, 1)
try(rawset, "", 1, 1)
try(rawget, raw)
try(rawget, "", 1)
try(rawlen, 1)
try(rawlen)
try(rawlen, io.stdout)

show(next({}))
show(next({ "only" }))
show(next({ "only" }, 1))
show(next({ key = 1 }, nil))
try(next, { "a", "b" }, 1.0)
try(next, {}, "absent")
try(next, { 1 }, 2)
try(next, { 1 }, 0 / 0)
try(next)
try(function() for _ in next, 1 do end end)
try(function() for _ in next, {}, "absent" do end end)
try(function() for _ in pairs(nil) do end end)

-- Clearing and changing fields is allowed during a traversal, across collections too.
local mixed, sum = {}, 0
for i = 1, 20 do mixed[i], mixed["k" .. i], mixed[{}], mixed[("x"):rep(41 + i)] = i, i, i, i end
for key, value in pairs(mixed) do mixed[key] = value * 2 end
for key, value in pairs(mixed) do
  mixed[key], sum = nil, sum + value
  collectgarbage()
end
show(sum, next(mixed))

show(pairs(plain) == next, select("#", pairs(plain)), select(3, pairs(plain)))
try(pairs)
try(pairs, 1)
try(pairs, setmetatable({}, { __pairs = function(t) return type(t) end }))
try(pairs, setmetatable({}, { __pairs = function() return 1, 2, 3, 4 end }))
try(pairs, setmetatable({}, { __pairs = false }))

local step, _, start = ipairs(plain)
show(step == ipairs({}), start, step({ "a" }, 0))
show(step({ "a" }, 1))
show(step({ [math.mininteger] = "wraps" }, math.maxinteger))
show(step({ "a", "b" }, "1"))
try(step, {})
try(step, nil, 0)
try(ipairs)
for i, value in ipairs { false, 2, nil, 4 } do show(i, value) end
for i, value in ipairs(setmetatable({ "own" }, { __index = { 1, "inherited" } })) do show(i, value) end
for i in ipairs(setmetatable({}, { __index = function(_, i) return i < 3 or nil end })) do show(i) end
for i in ipairs("text") do show(i) end
try(function() for _ in ipairs(1) do end end)
try(function() for i, value in step, { "a", "b" }, 1.0 do show(i, value) end end)

-- One collection frees a string key of a fully weak table whose value is dead.
local weak = setmetatable({}, { __mode = "kv" })
collectgarbage()
local before = collectgarbage("count")
local function fill() weak[("k"):rep(1 << 20)], weak[("s"):rep(50)] = {}, true end
fill()
collectgarbage()
print(collectgarbage("count") - before < 500, next(weak))

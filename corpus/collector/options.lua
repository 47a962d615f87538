-- Every option of collectgarbage.
print(collectgarbage("incremental"), collectgarbage("incremental"), collectgarbage("generational"))
print(collectgarbage("generational", 20, 100), collectgarbage("incremental", 0, 0, 0))
print(collectgarbage(), collectgarbage("collect"), collectgarbage(nil), collectgarbage("collect", {}))

print(collectgarbage("isrunning"), collectgarbage("stop"), collectgarbage("isrunning"))
print(collectgarbage(), type(collectgarbage("step")), collectgarbage("isrunning"))
print(collectgarbage("restart"), collectgarbage("isrunning"))

for _, option in ipairs { "setpause", "setstepmul" } do
  local usual = collectgarbage(option, 150)
  print(option, usual)
  for _, value in ipairs { 1023, 1024, 3, -8, "400" } do print(collectgarbage(option, value)) end
  print(collectgarbage(option), collectgarbage(option, usual))
end
collectgarbage("incremental", 160, 400, 12)
print(collectgarbage("setpause", 200), collectgarbage("setstepmul", 100))

local function is_collected_by(action)
  collectgarbage()
  collectgarbage("stop")
  local weak = setmetatable({ {} }, { __mode = "v" })
  action()
  local collected = weak[1] == nil
  collectgarbage("restart")
  return collected
end
print("nothing", is_collected_by(function() for _ = 1, 2000 do local _ = {} end end))
print("steps", is_collected_by(function() repeat until collectgarbage("step") end))
print("a big step", is_collected_by(function() print(collectgarbage("step", 1 << 20)) end))
print("entering generational mode", is_collected_by(function() collectgarbage("generational") end))
print("staying in it", is_collected_by(function() collectgarbage("generational") end))
print("a generational step", is_collected_by(function() print(collectgarbage("step")) end))
print("leaving it", is_collected_by(function() collectgarbage("incremental") end))

collectgarbage()
local before = collectgarbage("count")
local holder = { ("x"):rep(1 << 20) }
local grown = collectgarbage("count") - before
holder[1] = nil
collectgarbage()
print(math.type(before), grown > 1000, grown < 2100, collectgarbage("count") - before < 100)

-- Left alone, the collector gets to garbage in either mode.
for _, mode in ipairs { "generational", "incremental" } do
  collectgarbage(mode)
  local done = false
  setmetatable({}, { __gc = function() done = true end })
  repeat local _ = {} until done
  print(mode, done)
end

print(pcall(collectgarbage, "unknown"))
print(pcall(collectgarbage, 1))
print(pcall(collectgarbage, {}))
print(pcall(collectgarbage, "step", "x"))
print(pcall(collectgarbage, "setpause", 1.5))
print(pcall(collectgarbage, "generational", 1, {}))
print(pcall(collectgarbage, "incremental", 1, 1, {}))

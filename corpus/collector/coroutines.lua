-- What only a coroutine's stack holds stays alive, whenever the collector last looked at that stack.
local yield = coroutine.yield
local alive = setmetatable({}, { __mode = "v" })
local function fresh(name)
  alive[name] = { name }
  return alive[name]
end
local function steps(count)
  for _ = 1, count do collectgarbage("step") end
end
local function check(name, object)
  if not rawequal(alive[name], object) or object[1] ~= name then print("lost", name) end
end

local function exercise(pause)
  -- Given by a resume, made by the coroutine, and stored from outside.
  local store
  local co = coroutine.create(function()
    local given, made, captured, poked
    store = function(value) captured = value end
    while true do
      given = yield()
      steps(pause)
      made = fresh("made")
      yield()
      check("given", given) check("made", made) check("captured", captured) check("poked", poked)
    end
  end)
  coroutine.resume(co)
  for _ = 1, 2 do
    steps(pause)
    assert(coroutine.resume(co, fresh("given")))
    steps(pause)
    store(fresh("captured"))
    steps(pause)
    debug.setlocal(co, 1, 4, fresh("poked"))
    steps(pause)
    assert(coroutine.resume(co))
  end

  -- Held by a resumer while another coroutine runs.
  local collect = coroutine.wrap(function() while true do steps(pause) yield() end end)
  for _ = 1, 2 do
    steps(pause)
    local held = fresh("held")
    collect()
    check("held", held)
  end

  -- Captured out of order, and changed just before the coroutine is dropped or fails.
  for _, finish in ipairs { yield, error } do
    co = coroutine.create(function()
      local a, b, c
      yield(function() return b end, function() return c end, function() return a end)
      a, b, c = fresh("a"), fresh("b"), fresh("c")
      finish(fresh("error"))
    end)
    local _, b, c, a = coroutine.resume(co)
    steps(pause)
    coroutine.resume(co)
    steps(pause)
    if finish == error then check("error", select(2, coroutine.close(co))) end
    co = nil
    steps(pause)
    check("a", a()) check("b", b()) check("c", c())
  end

  -- Changed by a coroutine that the collection under way has not reached, and will not.
  local weak = setmetatable({}, { __mode = "v" })
  local function start()
    local run = coroutine.wrap(function()
      local late = false
      yield(function() return late end)
      late = fresh("late")
      yield()
    end)
    weak.run = run
    return run()
  end
  collectgarbage()
  local late = start()
  steps(pause)
  pcall(weak.run)
  steps(20)
  if late() then check("late", late()) end
end

-- Only the steps above collect.
collectgarbage("stop")
for _, mode in ipairs { "generational", "incremental", "generational" } do
  collectgarbage(mode)
  if mode == "incremental" then collectgarbage(mode, 100, 4, 10) end
  for _, pause in ipairs { 1, 2, 5, 13 } do exercise(pause) end
  collectgarbage()
  print(mode, next(alive))
end

-- __gc: which objects get it, in what order, and what they can see and do.
-- The collector runs only when told, so that each batch is finalized in one cycle.
collectgarbage("stop")

local function report(object) print("finalize", object.name) end
local function finalized(name, finalizer)
  return setmetatable({ name = name }, { __gc = finalizer or report })
end
local function case(label, setup, cycles)
  print("--", label)
  setup()
  for _ = 1, cycles or 1 do
    collectgarbage()
    print("collected")
  end
end

case("reverse order of marking", function()
  local meta, first, second = { __gc = report }, { name = "made first" }, { name = "made second" }
  setmetatable(second, meta)
  setmetatable(first, meta)
  setmetatable(second, meta)
  first.other, second.other = second, first
end, 2)

case("the field must be there when the metatable is set", function()
  getmetatable(setmetatable({ name = "too late" }, {})).__gc = report
  getmetatable(finalized("placeholder", true)).__gc = report
  getmetatable(finalized "removed").__gc = nil
  setmetatable(finalized "no metatable", nil)
  setmetatable(finalized("other metatable", error), { __gc = report })
  finalized("callable", setmetatable({}, { __call = function(_, object) report(object) end }))
end)

case("an error stops no other finalizer", function()
  finalized "before"
  finalized("raises", error)
  finalized("not callable", 12)
  finalized "after"
end)

local saved
case("resurrection", function()
  finalized("phoenix", function(object) report(object); saved = object end).child = finalized "child"
end, 2)
case("only once", function() print(saved.child.name); saved = nil end)
case("marked again", function()
  local lives = 2
  finalized("cat", function(object)
    report(object)
    lives = lives - 1
    if lives > 0 then setmetatable(object, getmetatable(object)) end
  end)
end, 3)

local keys, values = setmetatable({}, { __mode = "k" }), setmetatable({}, { __mode = "v" })
case("weak values go before the finalizer, weak keys after it", function()
  local object = finalized("weak", function(object)
    print(keys[object], values.object, values.child, object.own.lost, object.own.kept == keys)
  end)
  object.child, object.own = {}, setmetatable({ lost = {}, kept = keys }, { __mode = "v" })
  keys[object], values.object, values.child = "property", object, object.child
end)
case("weak key", function() print(next(keys) ~= nil) end)
print(next(keys))

case("the collector cannot be driven from a finalizer", function()
  finalized("driver", function(...)
    print(select("#", ...), collectgarbage(), collectgarbage("count"), collectgarbage("step"))
    print(collectgarbage("isrunning"), collectgarbage("restart"), collectgarbage("incremental"))
    print(coroutine.wrap(function() return "a coroutine runs", collectgarbage() end)())
    finalized "made by a finalizer"
  end)
end, 2)

case("a suspended coroutine keeps its locals, and a closure outlives it", function()
  local co = coroutine.wrap(function()
    local private, shared = finalized "private", finalized "shared"
    saved = function() return shared.name end
    coroutine.yield()
  end)
  co()
  collectgarbage()
  print("still suspended")
end)
case("closure", function() print(saved()); saved = nil end)

print("--", "closing the state")
first_kept = finalized "kept first"
second_kept = finalized("kept second", function(object)
  report(object)
  finalized "made while closing"
end)

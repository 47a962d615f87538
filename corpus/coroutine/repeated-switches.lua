-- Coroutines that switch many times at the same instructions.
local create, resume, wrap, yield = coroutine.create, coroutine.resume, coroutine.wrap, coroutine.yield

-- Each number of values, for each number that the other side wants.
local function receive()
  while true do
    yield()
    local a = yield(1)
    local b, c, d = yield(a, nil)
    yield(select("#", yield(b, c, d)))
    yield((function(...) return yield(...) end)(table.unpack({}, 1, 40)))
  end
end
for _, count in ipairs { 0, 1, 2, 60 } do
  local co, next_values, seen = create(receive), wrap(receive), {}
  for _ = 1, 12 do
    seen[#seen + 1] = select("#", resume(co, table.unpack({ 7, 8 }, 1, count)))
    local a, b, c = next_values(table.unpack({ 7, 8 }, 1, count))
    seen[#seen + 1] = ("%s,%s,%s"):format(a, b, c)
  end
  print(table.concat(seen, " "))
end

-- A loop's iterator may resume, or yield.
local doubled = wrap(function()
  for a, b, c in wrap(function() for i = 1, 3 do yield(i, -i) end end) do yield(a * 2, b, c) end
  for answer in yield, "state", "control" do yield(answer) end
end)
for i = 1, 8 do print(doubled(i)) end

-- What each side sees of the other.
local outer, inner
local function levels(co)
  local names = {}
  for level = 0, 3 do
    local info = debug.getinfo(co, level, "nl")
    names[#names + 1] = info and (info.name or "?") .. ":" .. info.currentline
  end
  return coroutine.status(co), table.concat(names, " ")
end
inner = create(function() for turn = 1, 9 do yield(turn, levels(outer)) end end)
outer = create(function() for _ = 1, 9 do yield(resume(inner)) end end)
for _ = 1, 3 do
  print(resume(outer))
  print(debug.getlocal(inner, 1, 4))
  print(levels(inner))
end

-- A hook belongs to its coroutine, from the next switch on.
local events = {}
debug.sethook(inner, function(event) events[#events + 1] = event end, "cr")
resume(outer)
debug.sethook(inner)
resume(outer)
print(#events, events[1], events[#events])

-- A yield fails where it cannot be made, at an instruction where it has worked.
local function pause() yield() return false end
local co = create(function() pause() pause() table.sort({ 1, 2 }, pause) end)
for _ = 1, 4 do print(resume(co)) end
print(pcall(pause))

-- Resuming ever deeper ends at the limit of nested C calls, however the resume is made.
local function depth_of_chain(pass_on)
  local depth, first = 0, nil
  for _ = 1, 210 do
    local following = first
    first = wrap(function() yield() depth = depth + 1 pass_on(following) end)
    first()
  end
  print(select(2, pcall(first)):match("C stack overflow"), depth)
end
depth_of_chain(function(following) following() end)
depth_of_chain(function(following) for _ in following do end end)

-- RxLua schedules 1000 streams that coroutines produce.
local rx = dofile("bjornbytes+RxLua/rx.lua")
local scheduler = rx.CooperativeScheduler.create()
local count, total = tonumber(arg[1]), 0
for stream = 1, 1000 do
  rx.Observable.fromCoroutine(function()
    for i = 1, count do coroutine.yield(i + stream) end
    return 0
  end, scheduler)
    :filter(function(x) return x % 3 ~= 0 end)
    :map(function(x) return x * 2 end)
    :sum()
    :subscribe(function(sum) total = total + sum end, error)
end
while not scheduler:isEmpty() do scheduler:update(1) end
print(total, scheduler.currentTime)

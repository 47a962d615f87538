a = coroutine.create(function() string.format("%#o", 0) end)
coroutine.resume(a)
print(coroutine.status(a))

-- The upvalue that Lua 5.4 leaves open points at the slot of the running function, and a store crashes it.
do
  do local x; set = function() x = 0 end; goto on end
  local y
  ::on::
end
(function() set() end)()
print("done")

for a = 0, 0 do
  function b() print(a) end
  break
end
print()

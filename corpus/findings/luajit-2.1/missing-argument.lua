local n = 0
for a = 0, 111 do
  if pcall(function() math.floor() end) then n = n + 1 end
end
print(n)

function a(b)
  if b == 0 then return end
  a(b - 1)
end
a(10000)

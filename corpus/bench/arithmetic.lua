-- Integer, bitwise and floating-point loops, and a matrix product.
local hash = 2166136261
for i = 1, 3000000 do hash = ((hash ~ (i & 255)) * 16777619) & 0xFFFFFFFF end

local area = 0.0
for x = 0.0, 1.0, 5e-7 do area = area + math.sqrt(1 - x * x) * 5e-7 end

local size, a, product = 140, {}, {}
for row = 1, size do
  a[row] = {}
  for column = 1, size do a[row][column] = (row - column) / size end
end
for row = 1, size do
  product[row] = {}
  for column = 1, size do
    local sum = 0
    for k = 1, size do sum = sum + a[row][k] * a[k][column] end
    product[row][column] = sum
  end
end
print(hash, math.floor(area * 4e4), product[3][7])

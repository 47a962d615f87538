-- luaqrcode encodes texts of growing length.
local qrencode = dofile("speedata+luaqrcode/qrencode.lua")
for round = 1, tonumber(arg[1]) do
  local _, matrix = assert(qrencode.qrcode(("Parcel %d, by the blue door. "):format(round):rep(round)))
  local dark = 0
  for _, column in ipairs(matrix) do
    for _, cell in ipairs(column) do dark = dark + (cell > 0 and 1 or 0) end
  end
  print(#matrix, dark)
end

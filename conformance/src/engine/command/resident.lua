-- Follows the batch driver. Runs the script in the file `request` whenever it has a new number.
local function serve(bell, request)
  local loadfile, last = loadfile, 0
  while true do
    loadfile(bell)
    local chunk, number, source = loadfile(request), last, nil
    if chunk then number, source = chunk() end
    if number ~= last then
      last = number
      run(source)
    end
  end
end

-- Follows the batch driver. Runs the script in the file `request` whenever it has a new number.
local function serve(bell, request)
  local loadfile, last = loadfile, 0
  while true do
    loadfile(bell)
    local chunk, number, leaves_nothing, source = loadfile(request), last, nil, nil
    if chunk then number, leaves_nothing, source = chunk() end
    if number ~= last then
      last = number
      run(source, leaves_nothing)
    end
  end
end

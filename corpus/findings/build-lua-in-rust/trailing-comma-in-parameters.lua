function a(b,) end

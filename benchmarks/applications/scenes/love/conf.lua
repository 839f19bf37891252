function love.conf(settings)
  settings.window.width = 640
  settings.window.height = 480
  settings.window.vsync = 0
  settings.modules.audio = false
  settings.modules.sound = false
end

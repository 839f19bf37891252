-- Stencilled stripes in a multisampled canvas, shown plainly and through a shader, with text and a wide line.
local graphics = love.graphics
local canvas, ripple

function love.load()
  canvas = graphics.newCanvas(256, 256, {msaa = 4})
  ripple = graphics.newShader [[
    vec4 effect(vec4 color, Image image, vec2 uv, vec2 pixel) {
      return Texel(image, uv + 0.02 * sin(uv.yx * 20.0)) * color;
    }
  ]]
end

local function draw_stripes()
  graphics.setCanvas({canvas, stencil = true})
  graphics.clear(0.1, 0.2, 0.4)
  graphics.stencil(function() graphics.circle("fill", 128, 128, 110) end)
  graphics.setStencilTest("greater", 0)
  for i = 0, 15 do
    graphics.setColor(i / 15, 1 - i / 15, 0.5)
    graphics.rectangle("fill", i * 16, 0, 12, 256)
  end
  graphics.setStencilTest()
  graphics.setCanvas()
end

function love.draw()
  draw_stripes()
  graphics.setColor(1, 1, 1)
  graphics.draw(canvas, 20, 40)
  graphics.setShader(ripple)
  graphics.draw(canvas, 320, 40)
  graphics.setShader()
  graphics.print("LOVE on a driver", 20, 330, 0, 3)
  graphics.setLineWidth(5)
  graphics.line(20, 420, 300, 460, 600, 400)
end

_target_: mogp.datasets.textures.load
texture: wood
path: null # any PNG or JPEG in its place; transparent pixels are the hole
size: 128 # pixels along the longer side, at most
warp: 0.0 # 0.3 makes the period drift by ±30% across the image
validation: false # true scores a rim of the training pixels, to choose settings on
about:
  summary: Plywood with a cross and a border hidden (a stand-in)
  source: textures

_target_: mogp.datasets.textures.load
texture: wood
path: null # any PNG or JPEG in its place; transparent pixels are the hole
size: 128 # pixels along the longer side, at most
about:
  summary: Plywood with a cross and a border hidden (a stand-in)
  source: textures

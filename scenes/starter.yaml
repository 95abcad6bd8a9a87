# A soundwake scene. Any consistent units will do; these are metres and seconds.
#   soundwake check FILE --plot layout.png    describes and draws it
#   soundwake run FILE                        runs it
#   soundwake plugins                         lists every `type`, with its keys
version: 1

medium:
  speed: 1500               # of sound in water
  density: 1000

domain:
  x: [-4, 4]
  y: [-3, 3]
  pml: {thickness: 0.6}     # absorbs outgoing sound; it lies outside x and y

grid:
  accuracy: 0.01            # picks the cells for an error of 1%; or give `spacing`
  # refinement: {levels: 2} # finer cells that follow bodies and waves

time:
  end: 0.007

obstacles:
  - shape: {type: ellipse, semi_axes: [1.0, 0.4]}
    position: [2, 0]        # at time 0
    angle_degrees: 60
    motion: {type: linear, velocity: [-150, 0]}
    boundary:
      type: rigid           # a solid body; a bubble is sound_soft
      radiates: false       # only its echo: its own flow would drown this faint ping

sources:
  - type: point
    position: [-2.5, 0]
    signal: {type: tone_burst, frequency: 2500, cycles: 4}

outputs:
  - {type: report}                  # report.html
  - {type: vtk, every: 0.0005}      # fields.pvd, for ParaView
  - {type: energy, every: 0.0001}   # energy.csv
  - type: probes                    # probes.csv
    every: 0.00001
    points:
      near_source: [-2, 1]
      shadow: [3.5, 0]

"""Works out the figures of a fault tree's nodes, in a form that can be repeated with other inputs."""

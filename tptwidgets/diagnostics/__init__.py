"""Whether the trajectories bear a result out. Private, but for the verdict and its findings."""

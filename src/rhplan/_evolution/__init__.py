"""The six algorithms of Guo et al. (2015). docs/paper.md says which details are our reading."""

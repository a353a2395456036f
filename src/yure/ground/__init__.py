"""From bedrock, or from stations, to the shaking at a site."""

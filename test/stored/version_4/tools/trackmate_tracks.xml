<?xml version="1.0" encoding="UTF-8"?>
<Tracks nTracks="2" spaceUnits="micron" frameInterval="30.0" timeUnits="sec">
  <particle nSpots="2">
    <detection t="1" x="40.0" y="40.5" z="0.0" />
    <detection t="3" x="44.0" y="40.5" z="0.0" />
  </particle>
  <particle nSpots="1">
    <detection t="1" x="240.0" y="140.0" z="0.0" />
  </particle>
</Tracks>

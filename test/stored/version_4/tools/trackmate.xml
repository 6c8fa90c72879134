<?xml version="1.0" encoding="UTF-8"?>
<TrackMate version="7.11.1">
  <Model spatialunits="micron" timeunits="sec">
    <AllSpots nspots="3">
      <SpotsInFrame frame="1">
        <Spot ID="20" name="ID20" VISIBILITY="1" QUALITY="7.25" FRAME="1" POSITION_T="30.0" POSITION_X="40.0" POSITION_Y="40.5" POSITION_Z="0.0" />
        <Spot ID="21" name="ID21" VISIBILITY="1" QUALITY="7.25" FRAME="1" POSITION_T="30.0" POSITION_X="240.0" POSITION_Y="140.0" POSITION_Z="0.0" />
      </SpotsInFrame>
      <SpotsInFrame frame="3">
        <Spot ID="22" name="ID22" VISIBILITY="1" QUALITY="7.25" FRAME="3" POSITION_T="90.0" POSITION_X="44.0" POSITION_Y="40.5" POSITION_Z="0.0" />
      </SpotsInFrame>
    </AllSpots>
  </Model>
</TrackMate>

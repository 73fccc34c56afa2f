<?xml version="1.0" encoding="UTF-8"?>
<TrackMate version="7.11.1">
  <Log>One track that splits, one with a gap, one filtered out, and a lone spot.</Log>
  <Model spatialunits="micron" timeunits="ms">
    <AllSpots nspots="12">
      <SpotsInFrame frame="0">
        <Spot ID="1" FRAME="0" POSITION_T="0.0" POSITION_X="0.0" POSITION_Y="0.0" POSITION_Z="0.0" />
        <Spot ID="8" FRAME="0" POSITION_T="0.0" POSITION_X="50.0" POSITION_Y="50.0" POSITION_Z="0.0" />
        <Spot ID="11" FRAME="0" POSITION_T="0.0" POSITION_X="70.0" POSITION_Y="70.0" POSITION_Z="0.0" />
      </SpotsInFrame>
      <SpotsInFrame frame="1">
        <Spot ID="2" FRAME="1" POSITION_T="50.0" POSITION_X="1.0" POSITION_Y="0.0" POSITION_Z="0.0" />
        <Spot ID="10" FRAME="1" POSITION_T="50.0" POSITION_X="90.0" POSITION_Y="90.0" POSITION_Z="0.0" />
        <Spot ID="12" FRAME="1" POSITION_T="50.0" POSITION_X="71.0" POSITION_Y="70.0" POSITION_Z="0.0" />
      </SpotsInFrame>
      <SpotsInFrame frame="2">
        <Spot ID="3" FRAME="2" POSITION_T="100.0" POSITION_X="2.0" POSITION_Y="0.0" POSITION_Z="0.0" />
        <Spot ID="9" FRAME="2" POSITION_T="100.0" POSITION_X="52.0" POSITION_Y="50.0" POSITION_Z="0.0" />
      </SpotsInFrame>
      <SpotsInFrame frame="3">
        <Spot ID="4" FRAME="3" POSITION_T="150.0" POSITION_X="3.0" POSITION_Y="1.0" POSITION_Z="0.0" />
        <Spot ID="5" FRAME="3" POSITION_T="150.0" POSITION_X="3.0" POSITION_Y="-1.0" POSITION_Z="0.0" />
      </SpotsInFrame>
      <SpotsInFrame frame="4">
        <Spot ID="6" FRAME="4" POSITION_T="200.0" POSITION_X="4.0" POSITION_Y="2.0" POSITION_Z="0.0" />
        <Spot ID="7" FRAME="4" POSITION_T="200.0" POSITION_X="4.0" POSITION_Y="-2.0" POSITION_Z="0.0" />
      </SpotsInFrame>
    </AllSpots>
    <AllTracks>
      <Track TRACK_ID="0">
        <Edge SPOT_SOURCE_ID="3" SPOT_TARGET_ID="5" />
        <Edge SPOT_SOURCE_ID="1" SPOT_TARGET_ID="2" />
        <Edge SPOT_SOURCE_ID="3" SPOT_TARGET_ID="2" />
        <Edge SPOT_SOURCE_ID="3" SPOT_TARGET_ID="4" />
        <Edge SPOT_SOURCE_ID="4" SPOT_TARGET_ID="6" />
        <Edge SPOT_SOURCE_ID="5" SPOT_TARGET_ID="7" />
      </Track>
      <Track TRACK_ID="1">
        <Edge SPOT_SOURCE_ID="8" SPOT_TARGET_ID="9" />
      </Track>
      <Track TRACK_ID="2">
        <Edge SPOT_SOURCE_ID="11" SPOT_TARGET_ID="12" />
      </Track>
    </AllTracks>
    <FilteredTracks>
      <TrackID TRACK_ID="0" />
      <TrackID TRACK_ID="1" />
    </FilteredTracks>
  </Model>
</TrackMate>

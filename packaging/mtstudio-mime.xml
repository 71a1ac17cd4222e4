<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-mtstudio-analysis">
    <comment>MT Studio analysis</comment>
    <icon name="mtstudio"/>
    <glob pattern="*.mtstudio"/>
  </mime-type>
  <mime-type type="application/x-mtinv-glib">
    <comment>Green's function library</comment>
    <glob pattern="*.glib"/>
  </mime-type>
  <mime-type type="application/x-mtinv-par">
    <comment>MTINV par file</comment>
    <sub-class-of type="text/plain"/>
    <glob pattern="mtinv.par"/>
  </mime-type>
  <mime-type type="application/x-sac">
    <comment>SAC seismogram</comment>
    <glob pattern="*.sac"/>
  </mime-type>
  <mime-type type="application/vnd.fdsn.mseed">
    <comment>miniSEED seismograms</comment>
    <glob pattern="*.mseed"/>
  </mime-type>
</mime-info>

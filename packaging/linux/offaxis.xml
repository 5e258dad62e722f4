<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-offaxis">
    <comment>Offaxis project</comment>
    <sub-class-of type="application/json"/>
    <icon name="offaxis"/>
    <glob pattern="*.offaxis"/>
  </mime-type>
</mime-info>

# Read by packaging/build, which sets the variables.
name: shack-bridge
arch: ${ARCH}
version: ${VERSION}
version_schema: none
section: hamradio
priority: optional
maintainer: The shack authors
homepage: https://github.com/shackkit/shack
license: MIT
description: |-
  amateur radio station control service
  Makes amplifiers, tuners and relays follow a radio's band and key, and serves
  a dashboard and network APIs for the station.
depends: [adduser]
suggests: [alsa-utils]
contents:
  # Not "bridge", which is a command of iproute2.
  - src: ${BINARY}
    dst: /usr/bin/shack-bridge
    expand: true
    file_info: {mode: 0755}
  - src: packaging/debian/shack-bridge.service
    dst: /usr/lib/systemd/system/shack-bridge.service
    file_info: {mode: 0644}
  - src: packaging/debian/shack-bridge.rules
    dst: /usr/lib/udev/rules.d/60-shack-bridge.rules
    file_info: {mode: 0644}
  # The service writes to its settings, so dpkg does not own them: postinst copies these once.
  - src: packaging/debian/SettingsConfig.json
    dst: /usr/share/shack-bridge/SettingsConfig.json
    file_info: {mode: 0644}
  - src: dist/LICENSES.txt
    dst: /usr/share/doc/shack-bridge/copyright
    file_info: {mode: 0644}
  - src: docs/*.md
    dst: /usr/share/doc/shack-bridge/
    file_info: {mode: 0644}
scripts:
  postinstall: packaging/debian/postinst
  preremove: packaging/debian/prerm
  postremove: packaging/debian/postrm

format: 1
name: Valley line
sighting_s: 12
setup_s: 6
release_s: 3
overlap_m: 0
sight_kmh: 30
kvb_reset_s: 120
order_permissive_s: 60
order_absolute_s: 300
distant_m: 1500
moving_block_margin_m: 50
lines:
- name: valley
  signalling: BAL
  kvb: true
  release_kmh: 30
  gauge_mm: 1435
  stations:
  - {name: Town, km: 0}
  - {name: Mill, km: 4.5}
  - {name: Meadow, km: 10}
  - {name: Summit, km: 19.5}
  speed_limits:
  - {km: 0, kmh: 100}
  - {km: 14, kmh: 80}
  gradients:
  - {km: 0, permille: 0}
  - {km: 11, permille: 12}
  tunnels:
  - {km: 15.2, to_km: 15.9, factor: 2}
layout:
  sections:
  - valley/1 0.300..2.612
  - valley/1 2.612..5.025
  - valley/1 5.025..7.438
  - valley/1 7.438..9.750
  - valley/1 from Town to Meadow
  - valley/1 from Meadow to Town
  - valley/1 10.250..12.438
  - valley/1 12.438..14.725
  - valley/1 14.725..17.012
  - valley/1 17.012..19.200
  - valley/1 from Meadow to Summit
  - valley/1 from Summit to Meadow
  - Town track 1
  - Town rising points 1
  - Town track 1 beyond the falling end
  - Town track 2
  - Town rising points 2
  - Town track 2 beyond the falling end
  - Meadow track 1
  - Meadow falling points 1
  - Meadow rising points 1
  - Meadow track 2
  - Meadow falling points 2
  - Meadow rising points 2
  - Summit track 1
  - Summit falling points 1
  - Summit track 1 beyond the rising end
  - Summit track 2
  - Summit falling points 2
  - Summit track 2 beyond the rising end
  directions:
  - [valley/1 from Town to Meadow, valley/1 from Meadow to Town]
  - [valley/1 from Meadow to Summit, valley/1 from Summit to Meadow]
  signals:
  - {name: valley/1+ 2.612}
  - {name: valley/1+ 5.025}
  - {name: valley/1+ 7.438}
  - {name: valley/1- 7.438}
  - {name: valley/1- 5.025}
  - {name: valley/1- 2.612}
  - {name: valley/1+ 12.438}
  - {name: valley/1+ 14.725}
  - {name: valley/1+ 17.012}
  - {name: valley/1- 17.012}
  - {name: valley/1- 14.725}
  - {name: valley/1- 12.438}
  - {name: Town 1 rising, absolute: true}
  - {name: start to Town 1 rising}
  - {name: valley/1- 0.300, absolute: true}
  - {name: Town 1 falling}
  - {name: Town 2 rising, absolute: true}
  - {name: start to Town 2 rising}
  - {name: Town 2 falling}
  - {name: valley/1+ 9.750, absolute: true}
  - {name: Meadow 1 rising, absolute: true}
  - {name: valley/1- 10.250, absolute: true}
  - {name: Meadow 1 falling, absolute: true}
  - {name: Meadow 2 rising, absolute: true}
  - {name: Meadow 2 falling, absolute: true}
  - {name: valley/1+ 19.200, absolute: true}
  - {name: Summit 1 rising}
  - {name: Summit 1 falling, absolute: true}
  - {name: start to Summit 1 falling}
  - {name: Summit 2 rising}
  - {name: Summit 2 falling, absolute: true}
  - {name: start to Summit 2 falling}
  blocks:
  - name: valley/1+ 2.612
    from: valley/1+ 2.612
    to: valley/1+ 5.025
    spans:
    - {km: 2.6125, to_km: 5.025, sections: [valley/1 2.612..5.025], locks: [valley/1 from Town to Meadow]}
  - name: valley/1+ 5.025
    from: valley/1+ 5.025
    to: valley/1+ 7.438
    spans:
    - {km: 5.025, to_km: 7.4375, sections: [valley/1 5.025..7.438], locks: [valley/1 from Town to Meadow]}
  - name: valley/1+ 7.438
    from: valley/1+ 7.438
    to: valley/1+ 9.750
    spans:
    - {km: 7.4375, to_km: 9.75, sections: [valley/1 7.438..9.750], locks: [valley/1 from Town to Meadow]}
  - name: valley/1- 7.438
    from: valley/1- 7.438
    to: valley/1- 5.025
    spans:
    - {km: 7.4375, to_km: 5.025, sections: [valley/1 5.025..7.438], locks: [valley/1 from Meadow to Town]}
  - name: valley/1- 5.025
    from: valley/1- 5.025
    to: valley/1- 2.612
    spans:
    - {km: 5.025, to_km: 2.6125, sections: [valley/1 2.612..5.025], locks: [valley/1 from Meadow to Town]}
  - name: valley/1- 2.612
    from: valley/1- 2.612
    to: valley/1- 0.300
    spans:
    - {km: 2.6125, to_km: 0.3, sections: [valley/1 0.300..2.612], locks: [valley/1 from Meadow to Town]}
  - name: valley/1+ 12.438
    from: valley/1+ 12.438
    to: valley/1+ 14.725
    spans:
    - {km: 12.4375, to_km: 14.725, sections: [valley/1 12.438..14.725], locks: [valley/1 from Meadow to Summit]}
  - name: valley/1+ 14.725
    from: valley/1+ 14.725
    to: valley/1+ 17.012
    spans:
    - {km: 14.725, to_km: 17.0125, sections: [valley/1 14.725..17.012], locks: [valley/1 from Meadow to Summit]}
  - name: valley/1+ 17.012
    from: valley/1+ 17.012
    to: valley/1+ 19.200
    spans:
    - {km: 17.0125, to_km: 19.2, sections: [valley/1 17.012..19.200], locks: [valley/1 from Meadow to Summit]}
  - name: valley/1- 17.012
    from: valley/1- 17.012
    to: valley/1- 14.725
    spans:
    - {km: 17.0125, to_km: 14.725, sections: [valley/1 14.725..17.012], locks: [valley/1 from Summit to Meadow]}
  - name: valley/1- 14.725
    from: valley/1- 14.725
    to: valley/1- 12.438
    spans:
    - {km: 14.725, to_km: 12.4375, sections: [valley/1 12.438..14.725], locks: [valley/1 from Summit to Meadow]}
  - name: valley/1- 12.438
    from: valley/1- 12.438
    to: valley/1- 10.250
    spans:
    - {km: 12.4375, to_km: 10.25, sections: [valley/1 10.250..12.438], locks: [valley/1 from Summit to Meadow]}
  - name: Town 1 rising to valley/1+ 0.300
    from: Town 1 rising
    to: valley/1+ 2.612
    route: true
    spans:
    - {km: 0.2, to_km: 0.3, sections: [Town rising points 1]}
    - {km: 0.3, to_km: 2.6125, sections: [valley/1 0.300..2.612], locks: [valley/1 from Town to Meadow]}
  - name: start to Town 1 rising
    from: start to Town 1 rising
    to: Town 1 rising
    room_m: 400
    spans:
    - {km: -5.2, to_km: -0.2, sections: [Town track 1 beyond the falling end]}
    - {km: -0.2, to_km: 0, sections: [Town track 1]}
    - {km: 0, to_km: 0.2, sections: [Town track 1]}
  - from: valley/1- 0.300
    to: Town 1 falling
    route: true
    room_m: 400
    spans:
    - {km: 0.3, to_km: 0.2, sections: [Town rising points 1]}
    - {km: 0.2, to_km: 0, sections: [Town track 1]}
    - {km: 0, to_km: -0.2, sections: [Town track 1]}
  - from: Town 1 falling
    spans:
    - {km: -0.2, to_km: -5.2, sections: [Town track 1 beyond the falling end]}
  - name: Town 2 rising to valley/1+ 0.300
    from: Town 2 rising
    to: valley/1+ 2.612
    route: true
    penalty_m: 51
    spans:
    - {km: 0.2, to_km: 0.3, sections: [Town rising points 1, Town rising points 2], kmh: 60}
    - {km: 0.3, to_km: 2.6125, sections: [valley/1 0.300..2.612], locks: [valley/1 from Town to Meadow]}
  - name: start to Town 2 rising
    from: start to Town 2 rising
    to: Town 2 rising
    room_m: 400
    penalty_m: 0.001
    spans:
    - {km: -5.2, to_km: -0.2, sections: [Town track 2 beyond the falling end]}
    - {km: -0.2, to_km: 0, sections: [Town track 2]}
    - {km: 0, to_km: 0.2, sections: [Town track 2]}
  - from: valley/1- 0.300
    to: Town 2 falling
    route: true
    room_m: 400
    penalty_m: 51
    spans:
    - {km: 0.3, to_km: 0.2, sections: [Town rising points 1, Town rising points 2], kmh: 60}
    - {km: 0.2, to_km: 0, sections: [Town track 2]}
    - {km: 0, to_km: -0.2, sections: [Town track 2]}
  - from: Town 2 falling
    spans:
    - {km: -0.2, to_km: -5.2, sections: [Town track 2 beyond the falling end]}
  - from: valley/1+ 9.750
    to: Meadow 1 rising
    route: true
    room_m: 300
    spans:
    - {km: 9.75, to_km: 9.85, sections: [Meadow falling points 1]}
    - {km: 9.85, to_km: 10, sections: [Meadow track 1]}
    - {km: 10, to_km: 10.15, sections: [Meadow track 1]}
  - name: Meadow 1 rising to valley/1+ 10.250
    from: Meadow 1 rising
    to: valley/1+ 12.438
    route: true
    spans:
    - {km: 10.15, to_km: 10.25, sections: [Meadow rising points 1]}
    - {km: 10.25, to_km: 12.4375, sections: [valley/1 10.250..12.438], locks: [valley/1 from Meadow to Summit]}
  - from: valley/1- 10.250
    to: Meadow 1 falling
    route: true
    room_m: 300
    spans:
    - {km: 10.25, to_km: 10.15, sections: [Meadow rising points 1]}
    - {km: 10.15, to_km: 10, sections: [Meadow track 1]}
    - {km: 10, to_km: 9.85, sections: [Meadow track 1]}
  - name: Meadow 1 falling to valley/1- 9.750
    from: Meadow 1 falling
    to: valley/1- 7.438
    route: true
    spans:
    - {km: 9.85, to_km: 9.75, sections: [Meadow falling points 1]}
    - {km: 9.75, to_km: 7.4375, sections: [valley/1 7.438..9.750], locks: [valley/1 from Meadow to Town]}
  - from: valley/1+ 9.750
    to: Meadow 2 rising
    route: true
    room_m: 300
    penalty_m: 51
    spans:
    - {km: 9.75, to_km: 9.85, sections: [Meadow falling points 1, Meadow falling points 2], kmh: 60}
    - {km: 9.85, to_km: 10, sections: [Meadow track 2]}
    - {km: 10, to_km: 10.15, sections: [Meadow track 2]}
  - name: Meadow 2 rising to valley/1+ 10.250
    from: Meadow 2 rising
    to: valley/1+ 12.438
    route: true
    penalty_m: 51
    spans:
    - {km: 10.15, to_km: 10.25, sections: [Meadow rising points 1, Meadow rising points 2], kmh: 60}
    - {km: 10.25, to_km: 12.4375, sections: [valley/1 10.250..12.438], locks: [valley/1 from Meadow to Summit]}
  - from: valley/1- 10.250
    to: Meadow 2 falling
    route: true
    room_m: 300
    penalty_m: 51
    spans:
    - {km: 10.25, to_km: 10.15, sections: [Meadow rising points 1, Meadow rising points 2], kmh: 60}
    - {km: 10.15, to_km: 10, sections: [Meadow track 2]}
    - {km: 10, to_km: 9.85, sections: [Meadow track 2]}
  - name: Meadow 2 falling to valley/1- 9.750
    from: Meadow 2 falling
    to: valley/1- 7.438
    route: true
    penalty_m: 51
    spans:
    - {km: 9.85, to_km: 9.75, sections: [Meadow falling points 1, Meadow falling points 2], kmh: 60}
    - {km: 9.75, to_km: 7.4375, sections: [valley/1 7.438..9.750], locks: [valley/1 from Meadow to Town]}
  - from: valley/1+ 19.200
    to: Summit 1 rising
    route: true
    room_m: 400
    spans:
    - {km: 19.2, to_km: 19.3, sections: [Summit falling points 1]}
    - {km: 19.3, to_km: 19.5, sections: [Summit track 1]}
    - {km: 19.5, to_km: 19.7, sections: [Summit track 1]}
  - from: Summit 1 rising
    spans:
    - {km: 19.7, to_km: 24.7, sections: [Summit track 1 beyond the rising end]}
  - name: Summit 1 falling to valley/1- 19.200
    from: Summit 1 falling
    to: valley/1- 17.012
    route: true
    spans:
    - {km: 19.3, to_km: 19.2, sections: [Summit falling points 1]}
    - {km: 19.2, to_km: 17.0125, sections: [valley/1 17.012..19.200], locks: [valley/1 from Summit to Meadow]}
  - name: start to Summit 1 falling
    from: start to Summit 1 falling
    to: Summit 1 falling
    room_m: 400
    spans:
    - {km: 24.7, to_km: 19.7, sections: [Summit track 1 beyond the rising end]}
    - {km: 19.7, to_km: 19.5, sections: [Summit track 1]}
    - {km: 19.5, to_km: 19.3, sections: [Summit track 1]}
  - from: valley/1+ 19.200
    to: Summit 2 rising
    route: true
    room_m: 400
    penalty_m: 51
    spans:
    - {km: 19.2, to_km: 19.3, sections: [Summit falling points 1, Summit falling points 2], kmh: 60}
    - {km: 19.3, to_km: 19.5, sections: [Summit track 2]}
    - {km: 19.5, to_km: 19.7, sections: [Summit track 2]}
  - from: Summit 2 rising
    spans:
    - {km: 19.7, to_km: 24.7, sections: [Summit track 2 beyond the rising end]}
  - name: Summit 2 falling to valley/1- 19.200
    from: Summit 2 falling
    to: valley/1- 17.012
    route: true
    penalty_m: 51
    spans:
    - {km: 19.3, to_km: 19.2, sections: [Summit falling points 1, Summit falling points 2], kmh: 60}
    - {km: 19.2, to_km: 17.0125, sections: [valley/1 17.012..19.200], locks: [valley/1 from Summit to Meadow]}
  - name: start to Summit 2 falling
    from: start to Summit 2 falling
    to: Summit 2 falling
    room_m: 400
    penalty_m: 0.001
    spans:
    - {km: 24.7, to_km: 19.7, sections: [Summit track 2 beyond the rising end]}
    - {km: 19.7, to_km: 19.5, sections: [Summit track 2]}
    - {km: 19.5, to_km: 19.3, sections: [Summit track 2]}
  platforms:
  - {station: Mill, track: '1', section: valley/1 2.612..5.025, length_m: 400}
  - {station: Town, track: '1', section: Town track 1, length_m: 400}
  - {station: Town, track: '2', section: Town track 2, length_m: 400}
  - {station: Meadow, track: '1', section: Meadow track 1, length_m: 300}
  - {station: Meadow, track: '2', section: Meadow track 2, length_m: 300}
  - {station: Summit, track: '1', section: Summit track 1, length_m: 400}
  - {station: Summit, track: '2', section: Summit track 2, length_m: 400}

# The public files that are downloaded: per source, the address of their folder (at a fixed
# commit), their folder under MOGP_DATA and in the cache, and each file's SHA-256.

climate:
  address: https://raw.githubusercontent.com/GAMES-UChile/mogptk/ad47f2cc09661956d6d361ea93454e3fcd175a93/examples/data/bramblemet
  folder: climate
  files:
    bramblemet.csv.gz: c88bfd136c0d05a21a3538237bdc63485a9c383a984f2ecad145036d16915825
    cambermet.csv.gz: 30718cb2cec2518bbf60a30005e022ec5c5e9f60ea2e435bdf703fce35c04445
    chimet.csv.gz: f4d74c1cdccd0238861e3ff61a0159b3819281e86fd82a1c92d7dd73d08bcb84
    sotonmet.csv.gz: bd7a3712548618a0d29b2e0d68e8692c42a161ec0d71eccf37331ec8f9805dec

series:
  address: https://raw.githubusercontent.com/jamesrobertlloyd/gpss-research/2a64958a018f1668f7b8eedf33c4076a63af7868/data/tsdlr-renamed
  folder: series
  files:
    01-airline.mat: 70c3598b30d98f71b3c097b9e455741346665e16620eaa750750a529bda016bc
    02-solar.mat: 7d3499b5bd080cb6d74b15fc469ef82a066f14d9750a62970dcb5221e3f8f6a3
    03-mauna.mat: 7e3bd4b11d9cbf3ccbd4ea095811b7f6a7afde0c92ba24e98e7700eefb77f0bb
    04-wheat.mat: 59110eeef0f51a320d8a06f6f0d1364fc8b92510970fc2a288c7ae7a95108f3c
    05-temperature.mat: 3a763ff8a6204de08a8939a1d92ed239042e6c9f1e0a62ef85a957b0e9544006
    06-internet.mat: b3908529901bc9cca9d77224421c39f082174b9e2cf63465a9ebf384981b105c
    07-call-centre.mat: 5d0a8e1e50fbc5fa8a5a17f108d23db682ef32313e37c1591622f1f462d279c6
    08-radio.mat: eda208ae0d386d6f33a0999e3493cbfdd28d76ef6c1f0439ac54e51499cfbc95
    09-gas-production.mat: 4bed883906147b5236521f44fb97568e63f26a1b5ae222d702c1d2990e034a64
    10-sulphuric.mat: a3be94426bd8936706c1ce7d7750112859d923ed01139df95dd3f9794800368b
    11-unemployment.mat: 5bc3861e1565966192068b2c6379a9e3472a8fd37c8a69c0ed277109eb7232fb
    12-births.mat: ead5c9e00028847de5cc47a25bf84b44c9968e7a08e51e1672733582c560beaf
    13-wages.mat: 0696a225edc250766dc8a840dd993d0a0bbbe9905ea5667ca1d73611b45c503c

textures:
  address: https://raw.githubusercontent.com/SentientTurtle/RBXLX2VMF/0c2f8da2075ca76b302ceb6ce0e4742eb21f7a46/textures
  folder: textures
  files:
    diamondplate.png: ab893f2a539fcc12e8d2a03bd3f084eea7b919cad3a2f327cd54d15996ec1f09
    wood.png: bdef2385006f999cc9ee7749b82fa408383f3925479323a62cf1337a52b4553b

lst:
  address: https://raw.githubusercontent.com/hadley/nasaweather/47616d17163cbffdc0385ac0b322cecf08334a14/data
  folder: lst
  files:
    atmos.rdata: 20a3420105588832aa1d90cf68a6aa35dd3346841b8151abe724da7f9f67d946

lst_gaps:
  address: https://raw.githubusercontent.com/finnlindgren/heatoncomparison/32a64d27fad5b3acf95c73b8ca9d9cc035219769/Data
  folder: lst
  files:
    AllSatelliteTemps.RData: 876bb415454e39d164f7cedd066a73d9ee787267bf7f7b2a8caecf061f8f30c5

eeg:
  address: https://raw.githubusercontent.com/cran/eegkitdata/62a293d9cfa2332e2d41a240ba5ca32b9dfaad5e/data
  folder: tables
  files:
    eegdata.rda: dc80860c80b461279e139e6acfa478028eebb997b80756a28e290cfc31f083f9

exchange:
  address: https://raw.githubusercontent.com/trungngv/cogp/3b07f621ff11838e89700cfb58d26ca39b119a35/data/fx
  folder: tables
  files:
    fxdata2007.csv: 159feb2a48da253181e20ac9e47d886fe8bc2a5e12cd17120a6f39b4500300b7

aqi36:
  address: https://raw.githubusercontent.com/LMZZML/PriSTI/8ba37cc1a84cf706e767ae071101b3f02c921c9a/data/pm25/SampleData
  folder: tables
  files:
    pm25_ground.txt: 8f77b738ae4c50621705a308e606e6229564ad7ad20358986bd6031355f0ab5f
    pm25_missing.txt: 3f991eab5bbc5e644e61360e6b71ce45179c86cf650b3bb9a53771d8f9953fe3

etth1:
  address: https://raw.githubusercontent.com/zhouhaoyi/ETDataset/1d16c8f4f943005d613b5bc962e9eeb06058cf07/ETT-small
  folder: tables
  files:
    ETTh1.csv: f18de3ad269cef59bb07b5438d79bb3042d3be49bdeecf01c1cd6d29695ee066

wind:
  address: https://raw.githubusercontent.com/cran/gstat/e65dbf2a8927dc5658c64bb26078579d9712eda3/data
  folder: tables
  files:
    wind.rda: 76083bf6c9f83b01155eb4ee32cfd76467efa1fc143875e71903d313285ab8a4

flux:
  address: https://raw.githubusercontent.com/bgctw/REddyProc/43eea8d08998e595007235fd0bd131064cb309d7/examples
  folder: tables
  files:
    Example_DETha98.txt: 0f9dde654632e1a30f50fd4d87fda214f8b42cfc70137f08e0718738965d4f7c

logan:
  address: https://raw.githubusercontent.com/AmberSJones/pyhydroqc/1260f16ae254abadcd43d71ee1705c3eea1ea2d4/LRO_data
  folder: logan
  files:
    MainStreet2019.csv: 752f04c363ac6e2667c0099dfdd3592d2ff99a25013dfeeac80a10bccbbdb7f8
    Mendon2019.csv: d29d17d8640e61137bf9e2db5e5911eda215b3cba0a9f480d4dfd0e4ed7a8996

wells:
  address: https://raw.githubusercontent.com/gwmodeling/challenge/4b1439d5267e8d0c77ae719648b8bfa18199b082/data
  folder: wells
  files:
    Netherlands/heads.csv: a5834091868c39ae68d07e3390ff986dc0a79d13486745eb341a3829403a3f79
    Netherlands/heads_full.csv: 038c0b7dfa00d9aa4af1dd80cc80de4b6f5c738081b1d99bb2d859a441cb9e3e
    Netherlands/input_data.csv: 4dfe2753646da7b73ccf751013e09f341ea3866a5d38ecc91d964777e7e99618
    Germany/heads.csv: 915b5df3908c81dba50645c9c4fb7f084271d4f8a107eb9352157bb42665fc65
    Germany/heads_full.csv: a1451d8883b483380351812c17c823a5478bab143b2b2d8b95b7534ba5ff4d65
    Germany/input_data.csv: 8ca3b7b5e000397320a21edc40c8fbfd2835d4b40171204a21845e32936a49f6
    Sweden_2/heads.csv: b02917ac3a4e822582d876d0b5f54b0e43937cda7aba5ea26a068808ffabcaad
    Sweden_2/heads_full.csv: 9e316c458ecddd7015b0f5f17c69fff25b42282333499353ad53751d6d8d21ac
    Sweden_2/input_data.csv: fa2dae3f7a655af8e9fef3b4c48fc71fc0a79c8b5d3d1cae892aa86360c703d5

prices:
  address: https://raw.githubusercontent.com/thuml/TimeXer/76011909357972bd55a27adba2e1be994d81b327/dataset/EPF
  folder: prices
  files:
    NP.csv: cbba6af8cf505d6d1fcadf87e86b6651abdae4a1adf616ee4956f6c1cd039fb8
    DE.csv: 8cdf1e3f52a9c3530bb36432d5f956a287f951cff696f20478e5be069505388c

ammonia:
  address: https://raw.githubusercontent.com/cran/EGRET/999a2df49becce4b8941599251feefcab0a98512/data
  folder: censored
  files:
    Arkansas_eList.RData: 6fb621bf7634df876c40766904fc8805493aedbb92c9085a7814dc6adede8e12

pm10:
  address: https://raw.githubusercontent.com/cran/gstat/e65dbf2a8927dc5658c64bb26078579d9712eda3/data
  folder: networks
  files:
    DE_RB_2005.rda: ad04036c8fedee060d446ba68bc63714960de558fbb925352510feb91013043f

aqi36_places:
  address: https://raw.githubusercontent.com/LMZZML/PriSTI/8ba37cc1a84cf706e767ae071101b3f02c921c9a/data/pm25/SampleData
  folder: networks
  files:
    pm25_latlng.txt: a7423dafe4ecdec5ba04b4b6b047a53df1b9c04aed0a2957f1c698761715d7c1

alboran:
  address: https://raw.githubusercontent.com/aida-alvera/DINEOF/b702649b3fc574ecc112589bd83c9419e9f9f7f4/SmallExample
  folder: grids
  files:
    alboranSST_small.nc: d1ccbab330642e47c9c23df046333ce2df2eb30c346acc4d3b806047ddc29e3b

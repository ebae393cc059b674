about:
  title: From outside the papers
  reference: Six public tables of the kind that practitioners bring, filled with no options

# Published figures, by experiment.
tables:
  eeg:
    elsewhere: >-
      Published SMSE, as quoted by later papers: GPAR 0.26, GPLAR 0.19.
  exchange:
    elsewhere: >-
      Published SMSE, as quoted by later papers: COGP 0.2125; GPAR 0.0302, but 0.082 when GPLAR's
      authors ran it again; GPLAR 0.045.
  aqi36:
    elsewhere: >-
      Published MAE in µg/m³, as quoted by later papers: BRITS 14.50 and GRIN 12.08 when trained on
      the other months; GRIN 10.51 when trained on all months, as here.
  etth1:
    elsewhere: >-
      Published MAE, as quoted by TSI-Bench: SAITS 0.144. It sees windows of 48 steps, so it is not
      comparable.

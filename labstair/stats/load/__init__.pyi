from ._meter import Demand as Demand, Excursions as Excursions, LoadMeter as LoadMeter
from ._readings import Median as Median, Readings as Readings, Trend as Trend

# Copy this file and template.csv, and put your own sites in. These ones are made up.
# Any problem.* key may stand here; one on the command line wins.
# Add service=waiting to the command to send visits where waste gathers, and not just count them.
customers: template.csv     # CSV, a workbook or GeoJSON; paths start from this file's folder
days: 7                     # after which the plan repeats
first_day: Monday           # or a date, such as 2027-01-04
closed_days: Sun            # demand still gathers on them
spacing: even               # no site is visited on Monday, Tuesday and then not for days
same_weekdays: true         # over several weeks, residents keep their days
vehicle_capacity: 21        # in the unit of daily_demand
vehicles: 2                 # routes a day; leave out for no limit
shift_minutes: 240          # from leaving to returning; leave out for no limit
speed_kmh: 25
# kg_co2_per_km: 1.8        # best worked out from your fuel bills
# tips: depot               # second trips; or the ids of the rows where vehicles unload
# break_minutes: 30
# break_between: 11:00-13:00
# roads: town.osm.pbf       # real streets; or distances: and times: for your own matrices
# columns:                  # where your headings differ
#   daily_demand: Waste
# defaults:                 # for an absent column or an empty cell
#   service_minutes: 5

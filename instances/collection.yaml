# A made-up town: 80 bins, two tips, two diesel trucks and a small electric one.
# The workbook holds the sites and the fleet, and runs by itself too. Its depot is shut on Sundays.
customers: collection.xlsx
speed_kmh: 25
break_minutes: 30
break_between: 11:00-13:00

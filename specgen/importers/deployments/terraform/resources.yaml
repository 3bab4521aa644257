# What `specgen import` knows of Terraform's resource types. docs/import.md explains the keys.
# The attributes are those of the providers aws 6, azurerm 4 and google 7, and of a few older types.
# A path such as `a > type b` follows the attribute `a` to a resource of that type, and reads `b` there.

types:
  # Amazon Web Services
  aws_lb: &aws-lb
    role: balancer
    zones: [subnets > aws_subnet availability_zone, subnet_mapping.subnet_id > aws_subnet availability_zone]
    cases: [{if: {load_balancer_type: application}, spread: 2}]
  aws_alb: *aws-lb
  aws_elb: {role: balancer, zones: [availability_zones, subnets > aws_subnet availability_zone]}
  aws_nat_gateway:
    role: gateway
    zone: [subnet_id > aws_subnet availability_zone]
    cases: [{if: {availability_mode: regional}, role: service}]
  aws_instance: &aws-instance
    role: machine
    zone:
      - availability_zone
      - subnet_id > aws_subnet availability_zone
      - network_interface.network_interface_id > aws_network_interface subnet_id > aws_subnet availability_zone
  aws_spot_instance_request: *aws-instance
  aws_lightsail_instance: {role: machine, zone: [availability_zone]}
  aws_autoscaling_group:
    role: fleet
    copies: [min_size, desired_capacity]
    zones: [availability_zones, vpc_zone_identifier > aws_subnet availability_zone]
  aws_eks_node_group:
    role: nodes
    copies: [scaling_config.min_size, scaling_config.desired_size]
    zones: [subnet_ids > aws_subnet availability_zone]
  aws_ecs_service:
    role: containers
    copies: [desired_count]
    zones: [network_configuration.subnets > aws_subnet availability_zone]
    cases: [{if: {scheduling_strategy: DAEMON}, copies: [1]}]
  aws_appautoscaling_target: {scales: resource_id > aws_ecs_service, copies: [min_capacity]}
  aws_db_instance:
    role: store
    zone: [availability_zone]
    zones: [&db-subnets db_subnet_group_name > aws_db_subnet_group subnet_ids > aws_subnet availability_zone]
    replica_of: replicate_source_db > aws_db_instance
    cases: [{if: {multi_az: "true"}, copies: [2], spread: 2}]
  aws_rds_cluster:
    role: store
    zones: [*db-subnets]
    spread: 2
    cases: [{if: {db_cluster_instance_class: .+}, copies: [3], spread: 3, scheme: majority}]
  aws_rds_cluster_instance: {role: store, member_of: cluster_identifier > aws_rds_cluster, zone: [availability_zone]}
  aws_docdb_cluster:
    role: store
    zones: [db_subnet_group_name > aws_docdb_subnet_group subnet_ids > aws_subnet availability_zone]
    spread: 2
  aws_docdb_cluster_instance: {role: store, member_of: cluster_identifier > aws_docdb_cluster, zone: [availability_zone]}
  aws_elasticache_cluster:
    role: store
    member_of: replication_group_id > aws_elasticache_replication_group
    copies: [num_cache_nodes]
    zone: [availability_zone]
    zones:
      - preferred_availability_zones
      - &cache-subnets subnet_group_name > aws_elasticache_subnet_group subnet_ids > aws_subnet availability_zone
    spread: 0
    scheme: any
    cases: [{if: {az_mode: cross-az}, spread: 2}]
  aws_elasticache_replication_group:
    role: store
    shards: num_node_groups
    zones: [preferred_cache_cluster_azs, *cache-subnets]
    spread: 0
    cases:
      - if: {automatic_failover_enabled: "true"}
        copies: [replicas_per_node_group + 1, cluster_mode.replicas_per_node_group + 1, num_cache_clusters, number_cache_clusters]
      - {if: {preferred_cache_cluster_azs: .+}, zones: [preferred_cache_cluster_azs], spread: 1}
      - {if: {multi_az_enabled: "true"}, spread: 2}
  aws_memorydb_cluster:
    role: store
    copies: [num_replicas_per_shard + 1]
    shards: num_shards
    zones: [subnet_group_name > aws_memorydb_subnet_group subnet_ids > aws_subnet availability_zone]
  aws_mq_broker:
    role: store
    zones: [subnet_ids > aws_subnet availability_zone]
    cases:
      - {if: {deployment_mode: ACTIVE_STANDBY_MULTI_AZ}, copies: [2], spread: 2}
      - {if: {deployment_mode: CLUSTER_MULTI_AZ}, copies: [3], spread: 2, scheme: majority}
  aws_msk_cluster:
    role: store
    copies: [number_of_broker_nodes]
    zones: [broker_node_group_info.client_subnets > aws_subnet availability_zone]
    spread: 2
    scheme: sharded
  aws_opensearch_domain: &aws-search
    role: store
    copies: [cluster_config.instance_count]
    zones: [vpc_options.subnet_ids > aws_subnet availability_zone]
    spread: 0
    scheme: sharded
    cases:
      - {if: {cluster_config.zone_awareness_enabled: "true"}, spread: 2}
      - if: {cluster_config.zone_awareness_enabled: "true", cluster_config.zone_awareness_config.availability_zone_count: "3"}
        spread: 3
  aws_elasticsearch_domain: *aws-search
  aws_efs_file_system: {role: service, zone: [availability_zone_name]}
  aws_api_gateway_rest_api: &service {role: service}
  aws_apigatewayv2_api: *service
  aws_apprunner_service: *service
  aws_cloudfront_distribution: *service
  aws_dynamodb_table: *service
  aws_elasticache_serverless_cache: *service
  aws_kinesis_stream: *service
  aws_lambda_function: *service
  aws_s3_bucket: *service
  aws_sns_topic: *service
  aws_sqs_queue: *service

  # Microsoft Azure
  azurerm_lb:
    role: service
    zones: [frontend_ip_configuration.zones, frontend_ip_configuration.public_ip_address_id > azurerm_public_ip zones]
  azurerm_application_gateway: {role: balancer, copies: [autoscale_configuration.min_capacity, sku.capacity, 1], zones: [zones]}
  azurerm_firewall: {role: balancer, zones: [zones]}
  azurerm_nat_gateway:
    role: gateway
    zone: [zones]
    cases: [{if: {sku_name: StandardV2}, role: service, zone: []}]
  azurerm_linux_virtual_machine: &azure-machine {role: machine, zone: [zone]}
  azurerm_windows_virtual_machine: *azure-machine
  azurerm_virtual_machine: {role: machine, zone: [zones]}
  azurerm_container_group: {role: containers, zone: [zones]}
  azurerm_linux_virtual_machine_scale_set: &azure-scale-set {role: fleet, copies: [instances], zones: [zones]}
  azurerm_windows_virtual_machine_scale_set: *azure-scale-set
  azurerm_orchestrated_virtual_machine_scale_set: *azure-scale-set
  azurerm_virtual_machine_scale_set: {role: fleet, copies: [sku.capacity], zones: [zones]}
  azurerm_monitor_autoscale_setting:
    scales: >-
      target_resource_id > azurerm_linux_virtual_machine_scale_set azurerm_windows_virtual_machine_scale_set
      azurerm_orchestrated_virtual_machine_scale_set azurerm_virtual_machine_scale_set azurerm_service_plan
    copies: [profile.capacity.minimum]
  azurerm_kubernetes_cluster:
    role: nodes
    copies: [default_node_pool.min_count, default_node_pool.node_count]
    zones: [default_node_pool.zones, default_node_pool.availability_zones]
  azurerm_kubernetes_cluster_node_pool: {role: nodes, copies: [min_count, node_count], zones: [zones, availability_zones]}
  azurerm_container_app:
    role: containers
    copies: [template.min_replicas, 1]
    cases:
      - {if: {container_app_environment_id > azurerm_container_app_environment zone_redundancy_enabled: "true"}, spread: 3}
  azurerm_service_plan:
    role: fleet
    copies: [worker_count]
    cases: [{if: {zone_balancing_enabled: "true"}, spread: 3}]
  azurerm_linux_web_app: &azure-app # its plan stands for it, unless that is managed elsewhere
    role: containers
    cases: [{if: {service_plan_id > azurerm_service_plan sku_name: .+}, role: none}]
  azurerm_windows_web_app: *azure-app
  azurerm_linux_function_app: *azure-app
  azurerm_windows_function_app: *azure-app
  azurerm_app_service_plan:
    role: fleet
    copies: [sku.capacity]
    cases: [{if: {zone_redundant: "true"}, spread: 3}]
  azurerm_postgresql_flexible_server: &azure-flexible-server
    role: store
    zone: [zone]
    zones: [high_availability.standby_availability_zone]
    cases:
      - {if: {high_availability.mode: ZoneRedundant}, copies: [2], spread: 2}
      - {if: {high_availability.mode: SameZone}, copies: [2], spread: 0}
      - {if: {create_mode: Replica}, replica_of: source_server_id > azurerm_postgresql_flexible_server azurerm_mysql_flexible_server}
  azurerm_mysql_flexible_server: *azure-flexible-server
  azurerm_postgresql_server: &single-store {role: store}
  azurerm_mysql_server: *single-store
  azurerm_mariadb_server: *single-store
  azurerm_sql_database: *single-store
  azurerm_mssql_database:
    role: store
    cases:
      - {if: {sku_name: 'BC_.*|P\d+'}, copies: [2], spread: 0}
      - {if: {zone_redundant: "true"}, copies: [2], spread: 2}
      - {if: {create_mode: Secondary|OnlineSecondary}, replica_of: creation_source_database_id > azurerm_mssql_database}
  azurerm_mssql_managed_instance:
    role: store
    cases: [{if: {zone_redundant_enabled: "true"}, copies: [2], spread: 2}]
  azurerm_cosmosdb_account:
    role: gateway
    cases: [{if: {geo_location.zone_redundant: "true"}, role: service}]
  azurerm_redis_cache:
    role: store
    zones: [zones]
    shards: shard_count
    cases: # a state has 0 for a count of replicas that was left at its default
      - {if: {sku_name: Standard|Premium}, copies: [2]}
      - {if: {replicas_per_master: '[1-9]'}, copies: [replicas_per_master + 1]}
      - {if: {replicas_per_primary: '[1-9]'}, copies: [replicas_per_primary + 1]}
  azurerm_storage_account:
    role: gateway
    cases: [{if: {account_replication_type: .*ZRS}, role: service}]
  azurerm_cdn_frontdoor_profile: *service
  azurerm_eventhub_namespace: *service
  azurerm_frontdoor: *service
  azurerm_servicebus_namespace: *service
  azurerm_traffic_manager_profile: *service

  # Google Cloud
  google_compute_instance: &google-machine {role: machine, zone: [zone]}
  google_compute_instance_from_template: *google-machine
  google_compute_instance_group_manager: {role: fleet, copies: [target_size], zone: [zone], spread: 0}
  google_compute_region_instance_group_manager:
    role: fleet
    copies: [target_size]
    zones: [distribution_policy_zones]
    spread: 3
    cases:
      - {if: {distribution_policy_zones: .+}, spread: 1}
      - {if: {distribution_policy_target_shape: ANY.*}, spread: 0}
  google_compute_autoscaler: &google-autoscaler
    scales: target > google_compute_instance_group_manager google_compute_region_instance_group_manager
    copies: [autoscaling_policy.min_replicas]
  google_compute_region_autoscaler: *google-autoscaler
  google_container_cluster:
    role: nodes
    copies: [node_pool.node_count per zone, initial_node_count per zone, 1 per zone]
    zones: [location, node_locations]
    cases:
      - {if: {location: &region '[a-z]+-[a-z]+\d+'}, spread: 3}
      - {if: {node_locations: .+}, spread: 1}
      - {if: {remove_default_node_pool: "true"}, role: none}
  google_container_node_pool:
    role: nodes
    copies:
      - autoscaling.total_min_node_count
      - autoscaling.min_node_count per zone
      - node_count per zone
      - initial_node_count per zone
    zones: [location, cluster > google_container_cluster location, cluster > google_container_cluster node_locations]
    cases:
      - {if: {location: *region}, spread: 3}
      - {if: {cluster > google_container_cluster location: *region}, spread: 3}
      - {if: {cluster > google_container_cluster node_locations: .+}, spread: 1}
      - {if: {node_locations: .+}, zones: [node_locations], spread: 1}
  google_sql_database_instance:
    role: store
    zone: [settings.location_preference.zone]
    zones: [settings.location_preference.secondary_zone]
    replica_of: master_instance_name > google_sql_database_instance
    cases: [{if: {settings.availability_type: REGIONAL}, copies: [2], spread: 2}]
  google_alloydb_instance:
    role: store
    zone: [gce_zone]
    cases:
      - {if: {availability_type: REGIONAL}, copies: [2], spread: 2}
      - {if: {instance_type: READ_POOL}, replica_of: cluster > google_alloydb_cluster}
  google_redis_instance:
    role: store
    zone: [location_id]
    zones: [alternative_location_id]
    cases: [{if: {tier: STANDARD_HA}, copies: [replica_count + 1, 2], spread: 2}]
  google_redis_cluster:
    role: store
    copies: [replica_count + 1, 1]
    shards: shard_count
    zone: [zone_distribution_config.zone]
    spread: 3
    cases: [{if: {zone_distribution_config.mode: SINGLE_ZONE}, spread: 0}]
  google_memcache_instance: {role: store, copies: [node_count], zones: [zones], scheme: any}
  google_cloud_run_service: *service
  google_cloud_run_v2_service: *service
  google_cloud_tasks_queue: *service
  google_cloudfunctions_function: *service
  google_cloudfunctions2_function: *service
  google_compute_forwarding_rule: *service
  google_compute_global_forwarding_rule: *service
  google_compute_router_nat: *service
  google_firestore_database: *service
  google_pubsub_topic: *service
  google_spanner_instance: *service
  google_storage_bucket: *service

# Types with any of these in their name configure something, and run nothing. They are listed, but not asked about.
configuration: >-
  ^(random|null|tls|time|local|terraform|archive|template)_ iam _role _policy permission security_group firewall(?<!networkfirewall_firewall)(?!_firewall$) _acl _rule$
  _vpc network(?!_gateway$|firewall_firewall$) subnet _route internet_gateway _eip public_ip _address$ _dns _record certificate _ssl _key(?!spaces) secret parameter
  option_group cloudwatch _log(?!ic) monitor alert insights _template$ launch_configuration _attachment _association listener
  target_group target_pool backend _probe health_check url_map _proxy$(?<!db_proxy) named_port instance_group$ _schedule
  _hook _notification _subscription _queue$ _topic$ _user$ _database$(?<!sql_database)(?<!autonomous_database) ^google_sql_database$ _configuration$
  service_account _identity resource_group project_service _disk _volume(?<!netapp_volume) _extension availability_set task_definition
  ecs_cluster capacity_provider eks_cluster eks_addon container_cluster alloydb_cluster _environment$(?<!beanstalk_environment)
  mssql_server (linux|windows)_(web|function)_app$ _app_service$ s3_bucket_ _object$ ^aws_api_gateway_ apigatewayv2_ _mapping$ mount_target storage_container
  ecr_repository _registry placement_group _ipset synthetics _tag$ ^kubernetes_(namespace|config_map) traffic_manager_.*endpoint$
